{{/* Short enough for a CronJob's name, which may have 52 characters, to add a schedule's. */}}
{{- define "ballast.name" -}}
{{- $name := ternary .Release.Name (printf "%s-ballast" .Release.Name) (contains "ballast" .Release.Name) -}}
{{- if gt (len $name) 31 -}}
{{- printf "%s-%s" ($name | trunc 24 | trimSuffix "-") ($name | sha256sum | trunc 6) -}}
{{- else -}}
{{- $name -}}
{{- end -}}
{{- end -}}

{{/* Takes (list $ component). */}}
{{- define "ballast.selector" -}}
app.kubernetes.io/name: ballast
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{/* Takes (list $ component). */}}
{{- define "ballast.labels" -}}
{{ include "ballast.selector" . }}
app.kubernetes.io/version: {{ (first .).Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ (first .).Release.Service }}
{{- end -}}

{{- define "ballast.url" -}}
http://{{ include "ballast.name" . }}:{{ .Values.service.port }}
{{- end -}}

{{- define "ballast.secret" -}}
{{ .Values.token.existingSecret | default (include "ballast.name" .) }}
{{- end -}}

{{/* Pods that only stream to anyone get no token, and can keep none of their own, which leaves their job routes off. */}}
{{- define "ballast.hasToken" -}}
{{ if and .Values.server.enabled (or .Values.server.jobs .Values.server.private .Values.assets.configMap) }}true{{ end }}
{{- end -}}
