{{- $name := include "ballast.name" . }}
{{- $labels := merge (include "ballast.labels" (list . "monitoring") | fromYaml) .Values.monitoring.labels }}
{{- if and .Values.server.enabled .Values.monitoring.serviceMonitor }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ $name }}
  labels: {{ toJson $labels }}
spec:
  selector:
    matchLabels: {{- include "ballast.selector" (list . "server") | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: 15s
      {{- if include "ballast.hasToken" . }}
      authorization:
        credentials: { name: {{ include "ballast.secret" . | quote }}, key: token }
      {{- end }}
{{- end }}
{{- if and .Values.server.enabled .Values.monitoring.rules }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  labels: {{ toJson $labels }}
spec:
  {{- .Files.Get "files/rules.yaml" | replace `job="ballast"` (printf "namespace=%q, service=%q" .Release.Namespace $name) | nindent 2 }}
{{- end }}
{{- if .Values.monitoring.dashboard }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-dashboard
  labels: {{ merge (dict "grafana_dashboard" "1") $labels | toJson }}
data:
  ballast.json: {{ .Files.Get "files/dashboard.json" | quote }}
{{- end }}
