{{- with .Values.shards }}
{{- if .enabled }}
{{- /* A Job's pods cannot be changed, so other values make another Job. It finishes what is missing. */}}
{{- $isCheck := eq (toString .job.type | lower) "verify" }}
{{- $job := ternary .job (merge (deepCopy .job) (dict "ifExists" "reuse")) $isCheck }}
{{- $pod := include "ballast.pod" (dict "Values" $.Values "Release" $.Release "claims" (list .claim)) }}
{{- $container := include "ballast.container" (dict "Values" $.Values "Chart" $.Chart "resources" .resources) }}
{{- $hash := list . $job $pod $container $.Values.assets $.Chart.AppVersion | toJson | sha256sum | trunc 8 }}
{{- $name := printf "%s-shards-%s" (include "ballast.name" $) $hash }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  labels: {{- include "ballast.labels" (list $ "shards") | nindent 4 }}
data:
  job.json: {{ toJson $job | quote }}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $name }}
  labels: {{- include "ballast.labels" (list $ "shards") | nindent 4 }}
spec:
  completionMode: Indexed
  completions: {{ .count }}
  parallelism: {{ .parallelism | default .count }}
  backoffLimit: {{ add 6 .count }}
  # Bad input, no room, a check that fails, or a file in the way.
  {{- include "ballast.failurePolicy" (list 2 3 4 5) | nindent 2 }}
  template:
    metadata:
      labels: {{- include "ballast.labels" (list $ "shards") | nindent 8 }}
    spec:
      {{- $pod | nindent 6 }}
      restartPolicy: Never
      containers:
        - {{- $container | nindent 10 }}
          args: [fill, /job/job.json, --volume, /data, --shard, "$(SHARD)/{{ .count }}"{{ if not $isCheck }}, --shared-volume{{ end }}]
          env:
            - name: SHARD
              valueFrom:
                fieldRef: { fieldPath: "metadata.annotations['batch.kubernetes.io/job-completion-index']" }
            {{- if hasKey . "reserve" }}
            - { name: BALLAST_RESERVE, value: {{ include "ballast.text" .reserve }} }
            {{- end }}
            {{- if $.Values.assets.configMap }}
            - { name: BALLAST_ASSETS_DIR, value: /assets }
            {{- end }}
          volumeMounts:
            - { name: job, mountPath: /job, readOnly: true }
            - { name: data, mountPath: /data }
            {{- if $.Values.assets.configMap }}
            - { name: assets, mountPath: /assets, readOnly: true }
            {{- end }}
      volumes:
        - { name: job, configMap: { name: {{ $name }} } }
        - { name: data, persistentVolumeClaim: { claimName: {{ quote .claim }} } }
        {{- with $.Values.assets.configMap }}
        - { name: assets, configMap: { name: {{ quote . }} } }
        {{- end }}
{{- end }}
{{- end }}
