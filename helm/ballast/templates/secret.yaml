{{- if and (include "ballast.hasToken" .) (not .Values.token.existingSecret) }}
{{- $installed := dig "data" "token" "" (lookup "v1" "Secret" .Release.Namespace (include "ballast.name" .)) }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "ballast.name" . }}
  labels: {{- include "ballast.labels" (list . "server") | nindent 4 }}
type: Opaque
data:
  token: {{ .Values.token.value | b64enc | default $installed | default (randAlphaNum 40 | b64enc) | quote }}
{{- end }}
