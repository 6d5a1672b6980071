{{/* The names of the claims that the chart makes, as a JSON list. Takes the top context. */}}
{{- define "ballast.ownClaims" -}}
{{- $claims := list -}}
{{- range $name, $volume := ternary .Values.volumes dict (and .Values.server.enabled .Values.server.jobs) -}}
{{- if and $volume (eq ($volume.type | default "claim") "claim") (not $volume.existingClaim) -}}
{{- $claims = append $claims (printf "%s-%s" (include "ballast.name" $) $name) -}}
{{- end -}}
{{- end -}}
{{ toJson $claims }}
{{- end -}}

{{/*
The pod's security context. The kubelet gives every file on a pod's claims its fsGroup, so a pod that mounts a claim which
the chart did not make gets one only from the user.
*/}}
{{- define "ballast.podSecurity" -}}
{{- $security := deepCopy (.Values.podSecurityContext | default dict) -}}
{{- $group := toString $security.fsGroup -}}
{{- $claims := .claims | default list -}}
{{- $others := $claims -}}
{{- range include "ballast.ownClaims" . | fromJsonArray }}{{ $others = without $others . }}{{ end -}}
{{- $rewrites := printf "Kubernetes gives every file on a pod's claims its fsGroup, and the chart did not make %s." (join ", " (uniq $others)) -}}
{{- if .Values.clusterAssignsUser -}}
{{- $security = omit $security "runAsUser" "runAsGroup" "fsGroup" -}}
{{- else if eq $group "none" -}}
{{- $security = omit $security "fsGroup" -}}
{{- else if and $others (eq $group "1000") (not .Values.valuesVersion) -}}
{{- fail (printf "%s --reuse-values has kept fsGroup: 1000, which was the default of chart 1. Upgrade with --reset-then-reuse-values, which keeps only your own values." $rewrites) -}}
{{- else if and (eq $group "auto") (not $others) -}}
{{- $_ := set $security "fsGroup" 1000 -}}
{{- else if and (eq $group "auto") (lt (len $others) (len $claims)) -}}
{{- fail (printf "%s A new claim of the chart's may need an fsGroup to be writable. Set podSecurityContext.fsGroup to 1000 if all those files may get that group, or to none if the pod's user can write without it." $rewrites) -}}
{{- else if eq $group "auto" -}}
{{- /* Chart 1 gave such a claim the group 1000, so the pod stays in that group. */ -}}
{{- $security = omit $security "fsGroup" -}}
{{- if ne (toString $security.runAsGroup) "1000" -}}
{{- $_ := set $security "supplementalGroups" (append ($security.supplementalGroups | default list) 1000) -}}
{{- end -}}
{{- end -}}
{{ toJson $security }}
{{- end -}}

{{/* What all pods of the chart share. Takes the top context, which may have the pod's "claims". */}}
{{- define "ballast.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext: {{ include "ballast.podSecurity" . }}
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
