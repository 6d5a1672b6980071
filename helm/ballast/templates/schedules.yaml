{{- range $name, $schedule := .Values.schedules }}
{{- if $schedule }}
{{- $fullName := printf "%s-%s" (include "ballast.name" $) $name }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $fullName }}-job
  labels: {{- include "ballast.labels" (list $ "schedule") | nindent 4 }}
data:
  job.json: {{ toJson $schedule.job | quote }}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: {{ $fullName }}
  labels: {{- include "ballast.labels" (list $ "schedule") | nindent 4 }}
spec:
  schedule: {{ quote $schedule.schedule }}
  {{- with $schedule.timeZone }}
  timeZone: {{ quote . }}
  {{- end }}
  suspend: {{ $schedule.suspend | default false }}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      # The job was refused, or has failed. Only a server that was unavailable, or a pod that was killed, is tried again.
      {{- include "ballast.failurePolicy" (list 1 2 3 4 5) | nindent 6 }}
      template:
        metadata:
          labels: {{- include "ballast.labels" (list $ "schedule") | nindent 12 }}
        spec:
          {{- include "ballast.pod" $ | nindent 10 }}
          restartPolicy: Never
          containers:
            - {{- include "ballast.container" $ | nindent 14 }}
              # With the key, a pod that takes another's place waits for the same job.
              args: [submit, /job/job.json, --url, {{ include "ballast.url" $ | quote }}, --wait, --idempotency-key, $(RUN_ID)]
              env:
                - name: RUN_ID
                  valueFrom:
                    fieldRef: { fieldPath: "metadata.labels['batch.kubernetes.io/controller-uid']" }
                {{- include "ballast.tokenEnv" $ | nindent 16 }}
              volumeMounts:
                - { name: job, mountPath: /job, readOnly: true }
          volumes:
            - { name: job, configMap: { name: {{ $fullName }}-job } }
{{- end }}
{{- end }}
