# `helm upgrade --reuse-values` does not read this file, so a template must give a new value its default itself.

# Do not set this. It tells the chart that the defaults are this file's, and not those of chart 1.
valuesVersion: 2

image:
  # Build the Dockerfile, push it, and name it here.
  repository: ballast
  # The chart's appVersion by default.
  tag: ''
  pullPolicy: IfNotPresent
  pullSecrets: []

server:
  # Turn it off for a release that only runs shards.
  enabled: true
  # With jobs there is one pod, which mounts the volumes. Without, pods only stream, and there may be many.
  jobs: true
  replicas: 1
  # The processes in each pod that serve HTTP. Each needs about 150Mi. auto follows the pod's limits.
  workers: 1
  # Content needs the token too.
  private: false
  # More settings, such as BALLAST_MAX_SIZE: 10GB.
  env: {}

autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 10
  targetCpuPercent: 70

# Each is mounted at /volumes/NAME. Set one to null to remove it.
volumes:
  default:
    # claim, or emptyDir.
    type: claim
    # The size of the claim or the emptyDir, and the volume's quota.
    size: 10Gi
    # existingClaim: my-claim  # Mounted in place of a new claim. Set size to its size, or to null for no quota.
    #                          # The pod's user must be able to write to it. See fsGroup, below.
    # storageClass: fast
    # accessMode: ReadWriteOnce
    # medium: Memory           # For an emptyDir. Its files count against the pod's memory limit.
    # quota: 5GB               # In place of size.
    # reserve: 10%             # 15% for an emptyDir on the node's disk, where the kubelet evicts at 10%.

# The claims that the chart made outlive an uninstall, and an upgrade that drops or renames their volume.
keepClaims: true

# The volume that also holds the job records.
stateVolume: default

token:
  # By default a token is generated, and kept across upgrades.
  value: ''
  # A Secret with the key "token". Use one where the chart is rendered without a cluster, as Argo CD does.
  existingSecret: ''

assets:
  # A ConfigMap of word lists and Office templates.
  configMap: ''
  # Content may use them without the token.
  public: false

service:
  type: ClusterIP
  port: 8080
  annotations: {}

ingress:
  enabled: false
  className: ''
  host: ''
  tlsSecret: ''
  annotations: {}

monitoring:
  serviceMonitor: false
  rules: false
  # A ConfigMap for Grafana's sidecar.
  dashboard: false
  # For the ServiceMonitor and the rules, so that your Prometheus selects them.
  labels: {}

# CronJobs that submit a job, and fail when it fails.
schedules: {}
#  nightly:
#    schedule: '0 2 * * *'
#    timeZone: Etc/UTC
#    job: { fill: { usedPercent: 80 }, ttl: 2h }

# An Indexed Job whose pods each write one shard of a data set to a shared claim.
shards:
  enabled: false
  count: 4
  # All at once by default.
  # parallelism: 2
  # An existing claim. Across nodes it must be ReadWriteMany.
  claim: ''
  # reserve: 5%
  # For each shard's pod. By default they are those below.
  resources: {}
  # It needs a seed and a directory.
  job: {}

# A Job that fills another app's claim as that app's user, holds it for the job's ttl, and gives the room back.
drill: {}
#  claim: postgres-data
#  user: 999
#  group: 999                    # The same number as user by default.
#  appLabels: { app: postgres }  # Runs it on the node of these pods, which a ReadWriteOnce claim needs.
#  subPath: data                 # A folder that the user may write, if the claim's root is not one.
#  reserve: 1%
#  quota: 20GB                   # The most that the claim may hold. By default it is the claim's capacity.
#  job: { fill: { usedPercent: 90 }, rate: 10MB/s, ttl: 1h }

resources:
  requests: { cpu: 500m, memory: 256Mi }
  limits: { memory: 1Gi }

# Leaves the user, the group and fsGroup to the cluster, as OpenShift requires.
clusterAssignsUser: false

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  # The kubelet gives every file on the pod's claims this group, and lets that group write. auto is 1000 on claims that the
  # chart made, and none on any other. A pod with both needs your choice: a number, or none.
  fsGroup: auto
  # Otherwise each start would touch every file on the volumes.
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }

securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }

podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
