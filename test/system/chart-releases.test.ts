// Installs, upgrades and uninstalls against a real API server and its controllers. There is no node, so pods stay pending.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { MODES } from '../support/chart-modes.js';
import { RELEASED_CHARTS } from '../support/chart.js';
import { startControlPlane } from '../support/control-plane.js';
import { restrictedNamespace } from '../support/kubernetes.js';
import { until } from '../support/programs.js';

const CHART = 'helm/ballast';

let plane;
beforeAll(async () => void (plane = await startControlPlane()));
afterAll(() => plane?.stop());

const liveClaims = async (kubectl) =>
  (await kubectl.get('pvc')).items
    .filter(({ metadata }) => !metadata.deletionTimestamp)
    .map(({ metadata }) => metadata.name);

test.each([
  ['default', ['server']],
  ['everything', ['schedule', 'server']],
  ['streaming', ['server']],
  ['shards', ['shards']],
  ['drill', ['drill']],
])('the %s mode installs, and restricted Pod Security admits its pods', async (mode, components) => {
  const { kubectl, helm } = await restrictedNamespace(plane);
  // Prometheus's own kinds are not installed here.
  await helm(['install', 'ballast', CHART], { ...MODES[mode], monitoring: { dashboard: true } });
  if (components.includes('schedule'))
    await kubectl('create', 'job', 'now', '--from=cronjob/ballast-nightly');
  const admitted = async () =>
    [
      ...new Set(
        (await kubectl.get('pods')).items.map(
          ({ metadata }) => metadata.labels['app.kubernetes.io/component'],
        ),
      ),
    ].sort();
  await expect.poll(admitted, { timeout: 60_000, interval: 500 }).toEqual(components);
  if (components.includes('server')) {
    const input = await helm(['get', 'hooks', 'ballast']);
    expect(await kubectl.attempt(['create', '--filename', '-'], { input })).toMatchObject({
      code: 0,
      stderr: '',
    });
  }
  await helm(['uninstall', 'ballast']);
  expect((await kubectl.get('deployments,services,cronjobs')).items).toEqual([]);
});

test('the same admission refuses a pod that may gain privileges', async () => {
  const { kubectl, helm } = await restrictedNamespace(plane);
  await helm(['install', 'ballast', CHART], { securityContext: { allowPrivilegeEscalation: true } });
  await until(async () => (await kubectl('get', 'events')).includes('violates PodSecurity'), 60_000, 500);
  expect((await kubectl.get('pods')).items).toEqual([]);
});

test.each(
  RELEASED_CHARTS.flatMap((chart) => ['--reuse-values', '--reset-values'].map((flag) => [chart, flag])),
)(
  'an upgrade from %s with %s keeps the token, equals a new install, and leaves the claim after an uninstall',
  async (released, flag) => {
    const { kubectl, helm } = await restrictedNamespace(plane);
    const token = async () => (await kubectl.get('secret', 'ballast')).data.token;
    await helm(['install', 'ballast', released]);
    const generated = await token();
    await helm(['upgrade', 'ballast', CHART, flag]);
    expect(await token()).toBe(generated);
    const upgraded = await helm(['get', 'manifest', 'ballast']);
    await helm(['uninstall', 'ballast']);
    expect(await liveClaims(kubectl)).toEqual(['ballast-default']);

    await helm(['install', 'ballast', CHART]);
    expect(await token()).not.toBe(generated);
    expect((await helm(['get', 'manifest', 'ballast'])).replace(await token(), generated)).toBe(upgraded);
  },
);

test.each(RELEASED_CHARTS)(
  'a release of %s can take up every mode, with its values reused',
  async (released) => {
    const { kubectl, helm } = await restrictedNamespace(plane);
    await helm(['install', 'ballast', released], { server: { jobs: false } });
    const { shards, drill } = { ...MODES.shards, ...MODES.drill };
    for (const values of [
      {},
      {
        server: { jobs: true },
        podSecurityContext: { fsGroup: 'auto' },
        schedules: MODES.everything.schedules,
        shards,
        drill,
      },
      { shards: { count: 5 }, drill: { job: { ttl: '2h' } } },
    ])
      await helm(['upgrade', 'ballast', CHART, '--reuse-values'], values);
    expect((await kubectl.get('deployment', 'ballast')).spec.strategy).toEqual({ type: 'Recreate' });
    expect((await kubectl.get('jobs')).items.map(({ spec }) => spec.completions)).toEqual([1, 5]);
  },
);

const THEIRS = { volumes: { default: { existingClaim: 'theirs' } } };
const securityOf = async (kubectl, kind = 'deployments') =>
  (await kubectl.get(kind)).items[0].spec.template.spec.securityContext;

test.each(RELEASED_CHARTS)(
  "a release of %s on another's claim loses its fsGroup and stays in that group, or is told the step to take",
  async (released) => {
    const { kubectl, helm } = await restrictedNamespace(plane);
    const upgrade = (flag, values) => helm(['upgrade', 'ballast', CHART, flag], values);
    const user = { runAsUser: 2000, runAsGroup: 2000 };
    await helm(['install', 'ballast', released], {
      ...THEIRS,
      podSecurityContext: user,
      shards: MODES.shards.shards,
    });
    expect((await securityOf(kubectl)).fsGroup).toBe(1000);
    await expect(upgrade('--reuse-values')).rejects.toThrow('--reset-then-reuse-values');
    for (const flag of ['--reset-then-reuse-values', '--reuse-values']) {
      await upgrade(flag);
      for (const kind of ['deployments', 'jobs']) {
        const { fsGroup, ...security } = await securityOf(kubectl, kind);
        expect([fsGroup, security]).toMatchObject([undefined, { ...user, supplementalGroups: [1000] }]);
      }
    }
  },
);

test.each(RELEASED_CHARTS)(
  'a release of %s with both kinds of claim stops until fsGroup is chosen',
  async (released) => {
    const { kubectl, helm } = await restrictedNamespace(plane);
    const upgrade = (values) => helm(['upgrade', 'ballast', CHART, '--reset-then-reuse-values'], values);
    await helm(['install', 'ballast', released], { volumes: { app: { existingClaim: 'theirs' } } });
    await expect(upgrade()).rejects.toThrow('Set podSecurityContext.fsGroup');
    for (const fsGroup of [1000, 'none']) {
      await upgrade({ podSecurityContext: { fsGroup } });
      expect((await securityOf(kubectl)).fsGroup ?? 'none').toBe(fsGroup);
    }
    await helm(['upgrade', 'ballast', CHART, '--reuse-values']);
    expect((await securityOf(kubectl)).fsGroup).toBeUndefined();
  },
);

test.each(['--reuse-values', '--reset-then-reuse-values'])(
  'a release with fsGroup: null still has none after %s',
  async (flag) => {
    const { kubectl, helm } = await restrictedNamespace(plane);
    await helm(['install', 'ballast', RELEASED_CHARTS.at(-1)], {
      volumes: { app: { existingClaim: 'theirs' } },
      podSecurityContext: { fsGroup: null },
    });
    await helm(['upgrade', 'ballast', CHART, flag]);
    expect((await securityOf(kubectl)).fsGroup).toBeUndefined();
  },
);

test.each(RELEASED_CHARTS)(
  'an upgrade from %s that drops a volume keeps its claim, or stops with the step',
  async (released) => {
    const { kubectl, helm } = await restrictedNamespace(plane);
    const upgrade = () => helm(['upgrade', 'ballast', CHART, '--reset-values']);
    await helm(['install', 'ballast', released], { volumes: { extra: { size: '1Gi' } } });
    if (released.includes('1.0.0')) {
      await expect(upgrade()).rejects.toThrow('annotate pvc ballast-extra helm.sh/resource-policy=keep');
      await kubectl('annotate', 'pvc', 'ballast-extra', 'helm.sh/resource-policy=keep');
    }
    await upgrade();
    expect(await liveClaims(kubectl)).toEqual(['ballast-default', 'ballast-extra']);
  },
);

test("the drill's quota is the capacity of its claim", async () => {
  const { kubectl, helm } = await restrictedNamespace(plane);
  // A class of its own keeps the pending claims of other tests from taking the volume.
  const shared = { accessModes: ['ReadWriteOnce'], storageClassName: 'app' };
  await kubectl.apply({
    apiVersion: 'v1',
    kind: 'PersistentVolume',
    metadata: { name: 'app' },
    spec: { ...shared, capacity: { storage: '2G' }, nfs: { server: '127.0.0.1', path: '/app' } },
  });
  await kubectl.apply({
    apiVersion: 'v1',
    kind: 'PersistentVolumeClaim',
    metadata: { name: 'app' },
    spec: { ...shared, volumeName: 'app', resources: { requests: { storage: '1G' } } },
  });
  await kubectl('wait', 'pvc/app', '--for=jsonpath={.status.phase}=Bound', '--timeout=60s');
  await helm(['install', 'ballast', CHART], MODES.drill);
  const [{ env }] = (await kubectl.get('jobs')).items[0].spec.template.spec.containers;
  expect(env).toContainEqual({ name: 'QUOTA', value: '2e9' });
});

test.each([
  [true, ['ballast-default', 'ballast-extra']],
  [false, ['ballast-default']],
])('with keepClaims: %s, an upgrade that drops a volume leaves %j', async (keepClaims, claims) => {
  const { kubectl, helm } = await restrictedNamespace(plane);
  await helm(['install', 'ballast', CHART], { keepClaims, volumes: { extra: { size: '1Gi' } } });
  await helm(['upgrade', 'ballast', CHART], { keepClaims });
  expect(await liveClaims(kubectl)).toEqual(claims);
});

test.each([
  [3, 'PodFailurePolicy', 1],
  [6, 'BackoffLimitExceeded', 3],
])(
  "a schedule's pod that exits with %i ends its run with %s, after %i pods",
  async (exitCode, reason, pods) => {
    const { kubectl, helm } = await restrictedNamespace(plane);
    await helm(['install', 'ballast', CHART], { schedules: MODES.everything.schedules });
    await kubectl('create', 'job', 'now', '--from=cronjob/ballast-nightly');
    // As a kubelet would report it.
    const ended = {
      name: 'ballast',
      image: '',
      imageID: '',
      ready: false,
      restartCount: 0,
      state: { terminated: { exitCode } },
    };
    const patch = JSON.stringify({ status: { phase: 'Failed', containerStatuses: [ended] } });
    const failure = await until(
      async () => {
        for (const { metadata } of (
          await kubectl.get('pods', '-l', 'job-name=now', '--field-selector=status.phase=Pending')
        ).items)
          await kubectl('patch', 'pod', metadata.name, '--subresource=status', '--patch', patch);
        return (await kubectl.get('job', 'now')).status.conditions?.find(({ type }) => type === 'Failed');
      },
      120_000,
      1000,
    );
    expect([failure.reason, (await kubectl.get('pods', '-l', 'job-name=now')).items.length]).toEqual([
      reason,
      pods,
    ]);
  },
);
