{{- if .Values.server.enabled }}
{{- $volumes := dict }}
{{- $paths := list }}
{{- $claims := include "ballast.ownClaims" . | fromJsonArray }}
{{- range $name, $volume := .Values.volumes }}
{{- if and $volume $.Values.server.jobs }}
{{- $_ := set $volumes $name $volume }}
{{- $paths = append $paths (printf "%s=/volumes/%s" $name $name) }}
{{- with $volume.existingClaim }}{{ $claims = append $claims . }}{{ end }}
{{- end }}
{{- end }}
{{- $env := dict "BALLAST_WORKERS" .Values.server.workers "BALLAST_PRIVATE" .Values.server.private "BALLAST_DRAIN_DELAY" "5s" }}
{{- $_ := set $env "BALLAST_VOLUMES" (join "," $paths) }}
{{- $_ := set $env "BALLAST_STATE_DIR" (ternary (printf "/volumes/%s/.ballast/state" .Values.stateVolume) "" .Values.server.jobs) }}
{{- if .Values.assets.configMap }}
{{- $_ := set $env "BALLAST_ASSETS_DIR" "/assets" }}
{{- if .Values.assets.public }}
{{- $_ := set $env "BALLAST_PUBLIC_ASSETS" true }}
{{- end }}
{{- end }}
{{- range $name, $volume := $volumes }}
{{- $prefix := printf "BALLAST_VOLUME_%s" ($name | upper | replace "-" "_") }}
{{- if hasKey $volume "quota" }}
{{- $_ := set $env (printf "%s_QUOTA" $prefix) $volume.quota }}
{{- else if $volume.size }}
{{- $_ := set $env (printf "%s_QUOTA" $prefix) (include "ballast.size" $volume.size) }}
{{- end }}
{{- if hasKey $volume "reserve" }}
{{- $_ := set $env (printf "%s_RESERVE" $prefix) $volume.reserve }}
{{- else if and (eq ($volume.type | default "claim") "emptyDir") (not $volume.medium) }}
{{- $_ := set $env (printf "%s_RESERVE" $prefix) "15%" }}
{{- end }}
{{- end }}
{{- range $name, $value := .Values.server.env }}
{{- $_ := set $env $name $value }}
{{- end }}
{{- $drainSeconds := 0 }}
{{- range $name, $default := dict "BALLAST_DRAIN_DELAY" "0s" "BALLAST_DRAIN_TIMEOUT" "25s" }}
{{- $value := get $env $name }}
{{- $drainSeconds = include "ballast.seconds" (list $name (ternary $default $value (eq (toString $value | trim) ""))) | add $drainSeconds }}
{{- end }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "ballast.name" . }}
  labels: {{- include "ballast.labels" (list . "server") | nindent 4 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.server.replicas }}
  {{- end }}
  strategy:
    {{- if .Values.server.jobs }}
    # The old pod must let go of the state folder before the new one starts.
    type: Recreate
    # Kubernetes refuses Recreate while these settings remain from a release without jobs.
    rollingUpdate: null
    {{- else }}
    type: RollingUpdate
    # They are stated so that Helm owns them, and removes them when jobs are turned on.
    rollingUpdate: { maxSurge: 25%, maxUnavailable: 25% }
    {{- end }}
  selector:
    matchLabels: {{- include "ballast.selector" (list . "server") | nindent 6 }}
  template:
    metadata:
      labels: {{- include "ballast.labels" (list . "server") | nindent 8 }}
      annotations: {{ merge (dict "checksum/token" (sha256sum .Values.token.value)) .Values.podAnnotations | toJson }}
    spec:
      {{- include "ballast.pod" (dict "Values" .Values "Release" .Release "claims" $claims) | nindent 6 }}
      # The drain's delay and timeout, and time to spare.
      terminationGracePeriodSeconds: {{ add 10 $drainSeconds }}
      containers:
        - {{- include "ballast.container" . | nindent 10 }}
          args: [serve]
          ports:
            - { name: http, containerPort: 8080 }
          env:
            {{- range $name, $value := $env }}
            - { name: {{ quote $name }}, value: {{ include "ballast.text" $value }} }
            {{- end }}
            {{- include "ballast.tokenEnv" . | nindent 12 }}
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 2, failureThreshold: 150 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5, failureThreshold: 6 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, periodSeconds: 5, timeoutSeconds: 3 }
          {{- if or $volumes .Values.assets.configMap }}
          volumeMounts:
            {{- range $name, $_ := $volumes }}
            - { name: volume-{{ $name }}, mountPath: /volumes/{{ $name }} }
            {{- end }}
            {{- if .Values.assets.configMap }}
            - { name: assets, mountPath: /assets, readOnly: true }
            {{- end }}
      volumes:
        {{- range $name, $volume := $volumes }}
        - name: volume-{{ $name }}
          {{- if and (eq ($volume.type | default "claim") "emptyDir") (not $volume.existingClaim) }}
          emptyDir: { sizeLimit: {{ quote $volume.size }}, medium: {{ $volume.medium | default "" | quote }} }
          {{- else }}
          persistentVolumeClaim:
            claimName: {{ $volume.existingClaim | default (printf "%s-%s" (include "ballast.name" $) $name) | quote }}
          {{- end }}
        {{- end }}
        {{- with .Values.assets.configMap }}
        - { name: assets, configMap: { name: {{ quote . }} } }
        {{- end }}
          {{- end }}
{{- end }}
