{{/* What all pods of the chart share. */}}
{{- define "ballast.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext: {{ toJson .Values.podSecurityContext }}
nodeSelector: {{ toJson .Values.nodeSelector }}
tolerations: {{ toJson .Values.tolerations }}
affinity: {{ toJson .Values.affinity }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- end -}}

{{- define "ballast.container" -}}
name: ballast
image: "{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext: {{ toJson .Values.securityContext }}
resources: {{ toJson .Values.resources }}
{{- end -}}

{{- define "ballast.tokenEnv" -}}
{{- if include "ballast.hasToken" . -}}
- name: BALLAST_TOKEN
  valueFrom:
    secretKeyRef: { name: {{ include "ballast.secret" . | quote }}, key: token }
{{- end -}}
{{- end -}}

{{/* Helm reads every number in a values file as a float, and would write 1000000 as 1e+06. */}}
{{- define "ballast.text" -}}
{{ ternary (toString .) (toJson .) (kindIs "string" .) | quote }}
{{- end -}}

{{/* A Kubernetes quantity as a size. 10G is decimal there, and would be binary here. */}}
{{- define "ballast.size" -}}
{{- $number := regexFind "^[0-9.]+" . -}}
{{- $unit := trimPrefix $number . -}}
{{ $number }}{{ get (dict "k" "e3" "M" "e6" "G" "e9" "T" "e12" "P" "e15") $unit | default $unit }}
{{- end -}}
