{{/* What all pods of the chart share. Takes the top context. */}}
{{- define "ballast.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
{{- $security := .Values.podSecurityContext | default dict }}
securityContext: {{ ternary (omit $security "runAsUser" "runAsGroup" "fsGroup") $security (not (empty .Values.clusterAssignsUser)) | toJson }}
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

{{/* Takes the top context, which may have "resources" of its own. */}}
{{- define "ballast.container" -}}
name: ballast
image: "{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext: {{ toJson .Values.securityContext }}
resources: {{ toJson (.resources | default .Values.resources) }}
{{- end -}}

{{/* Takes the exit codes after which another pod would end the same way. */}}
{{- define "ballast.failurePolicy" -}}
podFailurePolicy:
  rules:
    - action: Ignore
      onPodConditions: [{ type: DisruptionTarget, status: "True" }]
    - action: FailJob
      onExitCodes: { operator: In, values: {{ toJson . }} }
{{- end -}}

{{- define "ballast.tokenEnv" -}}
{{- if include "ballast.hasToken" . -}}
- name: BALLAST_TOKEN
  valueFrom:
    secretKeyRef: { name: {{ include "ballast.secret" . | quote }}, key: token }
{{- end -}}
{{- end -}}
