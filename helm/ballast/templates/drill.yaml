{{- $drill := .Values.drill | default dict }}
{{- if and $drill.claim $drill.job }}
{{- $job := omit $drill.job "ttl" }}
{{- /* With no fsGroup, the kubelet leaves the owners and modes on the claim as they are. */}}
{{- $security := omit (.Values.podSecurityContext | default dict) "fsGroup" "fsGroupChangePolicy" }}
{{- if hasKey $drill "user" }}
{{- $_ := set $security "runAsUser" $drill.user }}
{{- $_ := set $security "runAsGroup" (dig "group" $drill.user $drill) }}
{{- $_ := set $security "runAsNonRoot" (ne (int $drill.user) 0) }}
{{- end }}
{{- /* After an upgrade, this drill waits until the one before has given its room back. All nodes share the second key. */}}
{{- $terms := dict
  "podAffinity" (list $drill.appLabels "kubernetes.io/hostname")
  "podAntiAffinity" (list (include "ballast.selector" (list . "drill") | fromYaml) "kubernetes.io/os") }}
{{- $affinity := deepCopy (.Values.affinity | default dict) }}
{{- range $kind, $term := $terms }}
{{- if first $term }}
{{- $field := "requiredDuringSchedulingIgnoredDuringExecution" }}
{{- $added := dict "labelSelector" (dict "matchLabels" (first $term)) "topologyKey" (last $term) }}
{{- $_ := mergeOverwrite $affinity (dict $kind (dict $field (append (dig $kind $field list $affinity) $added))) }}
{{- end }}
{{- end }}
{{- $pod := include "ballast.pod" (dict "Release" .Release "Values" (merge (dict "podSecurityContext" $security "affinity" $affinity) (omit .Values "podSecurityContext" "affinity"))) }}
{{- $container := include "ballast.container" . }}
{{- /* Where a claim is only a folder on a larger disk or export, df shows all of that. The drill stays within the claim's size. */}}
{{- $quota := $drill.quota }}
{{- if not $quota }}
{{- $quota = lookup "v1" "PersistentVolumeClaim" .Release.Namespace $drill.claim | dig "status" "capacity" "storage" "" | include "ballast.size" }}
{{- end }}
{{- /* A Job's pods cannot be changed, so other values make another Job. */}}
{{- $name := printf "%s-drill-%s" (include "ballast.name" .) (list $drill $quota $pod $container .Chart.Version | toJson | sha256sum | trunc 8) }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $name }}
  labels: {{- include "ballast.labels" (list . "drill") | nindent 4 }}
spec:
  backoffLimit: 6
  # Bad input, no room, or a file in the way.
  {{- include "ballast.failurePolicy" (list 2 3 5) | nindent 2 }}
  template:
    metadata:
      labels: {{- include "ballast.labels" (list . "drill") | nindent 8 }}
    spec:
      {{- $pod | nindent 6 }}
      restartPolicy: Never
      # The time that it has to remove its files, once it is told to stop.
      terminationGracePeriodSeconds: 600
      containers:
        - {{- $container | nindent 10 }}
          command: [sh, -c]
          args:
            - |
              exec ballast fill - --volume "$$VOLUME" --ttl "$$HOLD_SECONDS" $${QUOTA:+--quota "$$QUOTA"} <<END
              $$JOB
              END
          env:
            - { name: JOB, value: {{ toJson $job | replace "$" "$$" | quote }} }
            - { name: HOLD_SECONDS, value: {{ include "ballast.seconds" (list "drill.job.ttl" $drill.job.ttl) | quote }} }
            - { name: VOLUME, value: /data }
            - { name: QUOTA, value: {{ include "ballast.text" $quota }} }
            {{- if hasKey $drill "reserve" }}
            - { name: BALLAST_RESERVE, value: {{ include "ballast.text" $drill.reserve }} }
            {{- end }}
          volumeMounts:
            - { name: data, mountPath: /data, subPath: {{ $drill.subPath | default "" | quote }} }
      volumes:
        - { name: data, persistentVolumeClaim: { claimName: {{ quote $drill.claim }} } }
{{- end }}
