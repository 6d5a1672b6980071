{{- /* Renders nothing. It refuses values that would not work. */ -}}
{{- $server := .Values.server -}}
{{- $hasJobs := and $server.enabled $server.jobs -}}
{{- if and $hasJobs (or .Values.autoscaling.enabled (gt (int $server.replicas) 1)) -}}
{{- fail "Several pods would split one job API between them. Set server.jobs=false for streaming replicas, and install a second release for jobs." -}}
{{- end -}}
{{- if and (.Values.schedules | default dict | values | compact) (not $hasJobs) -}}
{{- fail "schedules need a server with jobs: set server.enabled and server.jobs." -}}
{{- end -}}
{{- if $hasJobs -}}
{{- if not (get (.Values.volumes | default dict) .Values.stateVolume) -}}
{{- fail (printf "stateVolume is %q, which is not one of volumes." .Values.stateVolume) -}}
{{- end -}}
{{- $inMemory := 0 -}}
{{- range $name, $volume := .Values.volumes -}}
{{- if and $volume (not (or $volume.size $volume.existingClaim)) -}}
{{- fail (printf "volumes.%s needs a size or an existingClaim." $name) -}}
{{- end -}}
{{- if and $volume (eq ($volume.type | default "") "emptyDir") $volume.medium (not $volume.existingClaim) -}}
{{- $inMemory = add $inMemory (include "ballast.bytes" $volume.size) -}}
{{- end -}}
{{- end -}}
{{- $limit := dig "limits" "memory" "" (.Values.resources | default dict) -}}
{{- if and $inMemory $limit (gt (add $inMemory (include "ballast.bytes" "150Mi")) (include "ballast.bytes" $limit | int64)) -}}
{{- fail (printf "Volumes with medium: Memory count against resources.limits.memory (%v), and the server needs 150Mi beside them. Raise the limit, or make them smaller." $limit) -}}
{{- end -}}
{{- end -}}
{{- if and .Values.shards.enabled (not (and .Values.shards.claim (hasKey .Values.shards.job "seed") .Values.shards.job.directory)) -}}
{{- fail "shards need a claim, and a job with a seed and a directory." -}}
{{- end -}}
{{- with .Values.drill -}}
{{- if not (and .claim .job) -}}
{{- fail "drill needs a claim, and a job with a ttl." -}}
{{- end -}}
{{- if eq (empty $.Values.clusterAssignsUser) (not (hasKey . "user")) -}}
{{- fail "drill needs the app's user: set either drill.user or clusterAssignsUser." -}}
{{- end -}}
{{- end -}}
{{- /* Chart 1.0.0 did not mark its claims to be kept, so Helm would delete one that this upgrade no longer has. */ -}}
{{- $installed := dig "metadata" "labels" "app.kubernetes.io/version" "" (lookup "apps/v1" "Deployment" .Release.Namespace (include "ballast.name" .)) -}}
{{- if and (eq $installed "1.0.0") (ne (toString .Values.keepClaims) "false") -}}
{{- range (lookup "v1" "PersistentVolumeClaim" .Release.Namespace "").items -}}
{{- $notes := .metadata.annotations | default dict -}}
{{- $isOwn := and (eq (get $notes "meta.helm.sh/release-name") $.Release.Name) (eq (dig "labels" "app.kubernetes.io/name" "" .metadata) "ballast") -}}
{{- $stays := or (get $notes "helm.sh/resource-policy") (has .metadata.name (include "ballast.ownClaims" $ | fromJsonArray)) -}}
{{- if and $isOwn (not $stays) -}}
{{- fail (printf "This upgrade would delete the claim %s and its files. To keep it, first run: kubectl -n %s annotate pvc %s helm.sh/resource-policy=keep. To let it go, set keepClaims=false." .metadata.name $.Release.Namespace .metadata.name) -}}
{{- end -}}
{{- end -}}
{{- end -}}
