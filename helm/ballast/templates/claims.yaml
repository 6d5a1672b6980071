{{- if and .Values.server.enabled .Values.server.jobs }}
{{- range $name, $volume := .Values.volumes }}
{{- if and $volume (eq ($volume.type | default "claim") "claim") (not $volume.existingClaim) }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ include "ballast.name" $ }}-{{ $name }}
  labels: {{- include "ballast.labels" (list $ "server") | nindent 4 }}
  {{- /* After --reuse-values, a release of chart 1.0.0 has no keepClaims. */}}
  {{- if ne (toString $.Values.keepClaims) "false" }}
  annotations: { helm.sh/resource-policy: keep }
  {{- end }}
spec:
  accessModes: [{{ $volume.accessMode | default "ReadWriteOnce" }}]
  {{- with $volume.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: { storage: {{ quote $volume.size }} }
{{- end }}
{{- end }}
{{- end }}
