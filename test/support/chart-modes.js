// Values for each way in which the chart is used.
export const DATA_SET = {
  directory: 'set',
  seed: 'one',
  tree: { depth: 1, fanout: 4 },
  files: [{ size: { min: '1KB', max: '90KB' }, count: 50 }, { size: 1_000_000 }],
};
export const MODES = {
  default: {},
  everything: {
    volumes: {
      default: { size: '1G', storageClass: 'fast', reserve: 1_000_000 },
      'node-disk': { type: 'emptyDir', size: '512Mi' },
      shared: { existingClaim: 'mine' },
    },
    podSecurityContext: { fsGroup: null },
    assets: { configMap: 'words' },
    image: { pullSecrets: ['registry'] },
    server: { workers: 2, private: true, env: { BALLAST_MAX_SIZE: 10_000_000, BALLAST_DRAIN_DELAY: '0' } },
    ingress: { enabled: true, host: 'ballast.test', className: 'nginx', tlsSecret: 'tls' },
    monitoring: { serviceMonitor: true, rules: true, dashboard: true, labels: { release: 'prometheus' } },
    schedules: {
      nightly: {
        schedule: '0 2 * * *',
        timeZone: 'Etc/UTC',
        job: { volume: 'default', directory: 'nightly', files: [{ size: 2_000_000 }] },
      },
    },
  },
  streaming: { server: { jobs: false }, autoscaling: { enabled: true } },
  drill: {
    server: { enabled: false },
    drill: {
      claim: 'app',
      user: 999,
      appLabels: { app: 'db' },
      job: { fill: { usedPercent: 90 }, rate: '10MB/s', ttl: '1h' },
    },
  },
  shards: {
    server: { enabled: false },
    shards: { enabled: true, count: 3, claim: 'shared', reserve: 0, job: DATA_SET },
  },
};
