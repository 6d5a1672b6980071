// What follows from the chart's values.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { containerOf, podOf, render } from '../support/chart.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch } from '../support/fixtures.js';
import { digestsIn, filesIn } from '../support/folders.js';
import { until } from '../support/programs.js';
import { df } from '../support/volume.js';

const objectOf = async (kind, values) => (await render(values)).find((object) => object.kind === kind);
const shards = (count, files, more) => ({
  server: { enabled: false },
  shards: {
    enabled: true,
    count,
    claim: 'c',
    reserve: 0,
    job: { seed: 's', directory: 'd', files: [{ size: 9, count: files }] },
    ...more,
  },
});

test('claims are kept unless the operator says otherwise', async () => {
  const annotations = async (values) =>
    (await objectOf('PersistentVolumeClaim', values)).metadata.annotations;
  expect([await annotations({}), await annotations({ keepClaims: false })]).toEqual([
    { 'helm.sh/resource-policy': 'keep' },
    undefined,
  ]);
});

test("with no server there is no alert, and a parent chart's switch and a removed schedule are accepted", async () => {
  const values = { ...shards(1, 1), monitoring: { rules: true }, enabled: true, schedules: { old: null } };
  expect((await render(values)).map(({ kind }) => kind).sort()).toEqual(['ConfigMap', 'Job']);
});

test('volumes in memory must fit the memory limit', async () => {
  const volumes = { fast: { type: 'emptyDir', medium: 'Memory', size: '2Gi' } };
  await expect(render({ volumes })).rejects.toThrow('Raise the limit');
  expect(await objectOf('Deployment', { volumes, resources: { limits: { memory: '2.5G' } } })).toBeDefined();
});

test("the grace period, the strategy, the user and the shards' resources follow the values", async () => {
  const grace = async (env) =>
    podOf(await objectOf('Deployment', { server: { env } })).terminationGracePeriodSeconds;
  expect([await grace({}), await grace({ BALLAST_DRAIN_DELAY: 0, BALLAST_DRAIN_TIMEOUT: '1h30m' })]).toEqual([
    40, 5410,
  ]);
  const strategy = async (jobs) => (await objectOf('Deployment', { server: { jobs } })).spec.strategy;
  expect([await strategy(false), await strategy(true)]).toMatchObject([
    { rollingUpdate: { maxSurge: '25%' } },
    { type: 'Recreate', rollingUpdate: null },
  ]);
  for (const pod of (await render({ clusterAssignsUser: true })).map(podOf).filter(Boolean))
    expect(Object.keys(pod.securityContext).sort()).toEqual([
      'fsGroupChangePolicy',
      'runAsNonRoot',
      'seccompProfile',
    ]);
  const resources = { limits: { cpu: 4 } };
  expect(podOf(await objectOf('Job', shards(1, 1, { resources }))).containers[0].resources).toEqual(
    resources,
  );
});

test.each([
  ['2min', 135],
  ['1hr', 3615],
  ['1 Hour 30 Minutes', 5415],
  ['1.5m', 105],
  ['1500ms', 17],
  [90, 105],
  ['', 40],
])('a drain timeout of %j gives a grace period of %i seconds', async (BALLAST_DRAIN_TIMEOUT, seconds) => {
  const deployment = await objectOf('Deployment', { server: { env: { BALLAST_DRAIN_TIMEOUT } } });
  expect(podOf(deployment).terminationGracePeriodSeconds).toBe(seconds);
});

test.each(['2mn', '1h30', 'soon', '-5s'])('a drain timeout of %j is refused', (BALLAST_DRAIN_TIMEOUT) =>
  expect(render({ server: { env: { BALLAST_DRAIN_TIMEOUT } } })).rejects.toThrow(
    /BALLAST_DRAIN_TIMEOUT.*not a duration/,
  ),
);

const THEIRS = { volumes: { default: { existingClaim: 'theirs' } } };
const MIXED = { volumes: { app: { existingClaim: 'theirs' } } };
const withGroup = (values, fsGroup) => ({ ...values, podSecurityContext: { fsGroup } });

test.each([
  [{}, { Deployment: 1000 }],
  [THEIRS, { Deployment: undefined }],
  [{ volumes: { default: { type: 'emptyDir' }, ...MIXED.volumes } }, { Deployment: undefined }],
  [shards(1, 1), { Job: undefined }],
  [{ shards: shards(1, 1).shards }, { Deployment: 1000, Job: undefined }],
  [{ shards: shards(1, 1, { claim: 'test-ballast-default' }).shards }, { Deployment: 1000, Job: 1000 }],
  [withGroup(THEIRS, 1000), { Deployment: 1000 }],
  [withGroup(shards(1, 1), 70), { Job: 70 }],
  [withGroup(MIXED, 1000), { Deployment: 1000 }],
  [withGroup(MIXED, null), { Deployment: undefined }],
  [{ ...MIXED, clusterAssignsUser: true }, { Deployment: undefined }],
])('with %j, the pods that mount claims have the fsGroup %j', async (values, groups) => {
  const mounting = (await render(values)).filter((object) => podOf(object)?.volumes);
  expect(
    Object.fromEntries(mounting.map((object) => [object.kind, podOf(object).securityContext.fsGroup])),
  ).toStrictEqual(groups);
});

test("a pod with a claim of the chart's and another needs a choice of fsGroup", () =>
  expect(render(MIXED)).rejects.toThrow(/did not make theirs.*fsGroup to 1000.*or to none/));

test('replicas that only stream get a token for their assets, and the scraper sends it', async () => {
  const values = { server: { jobs: false }, monitoring: { serviceMonitor: true } };
  const credentials = async (more) =>
    (await objectOf('ServiceMonitor', { ...values, ...more })).spec.endpoints[0].authorization?.credentials;
  const assets = { configMap: 'words' };
  expect([await credentials({}), await credentials({ assets })]).toEqual([
    undefined,
    { name: 'test-ballast', key: 'token' },
  ]);
  const envOf = async (assets) =>
    podOf(await objectOf('Deployment', { ...values, assets })).containers[0].env.map(({ name }) => name);
  expect(await envOf(assets)).toContain('BALLAST_TOKEN');
  expect(await envOf(assets)).not.toContain('BALLAST_PUBLIC_ASSETS');
  expect(await envOf({ ...assets, public: true })).toContain('BALLAST_PUBLIC_ASSETS');
});

/** Renders the shards with these fields in their job, and gives a function that runs one's command on `root`. */
async function shardsOn(root, count, fields) {
  const values = shards(count, 4);
  Object.assign(values.shards.job, fields);
  const objects = await render(values);
  return (index) => {
    const annotations = { "metadata.annotations['batch.kubernetes.io/job-completion-index']": String(index) };
    const { args, env } = containerOf(objects, 'Job', { root, fields: annotations });
    return ballast(args, { env });
  };
}

async function exitCodes(root, count, fields) {
  const shard = await shardsOn(root, count, fields);
  return (await Promise.all(Array.from({ length: count }, (_, index) => shard(index)))).map(
    ({ code }) => code,
  );
}

test('after an upgrade that changes the count or the job, the shards write what is missing', async () => {
  const root = scratch();
  for (const [count, files] of [
    [1, 4],
    [2, 4],
    [2, 6],
  ]) {
    expect(await exitCodes(root, count, { files: [{ size: 9, count: files }] })).toEqual(
      Array(count).fill(0),
    );
    expect(filesIn(join(root, 'data/d'))).toHaveLength(files);
  }
});

test.each([
  { seed: 'another' },
  { files: [{ size: 10, count: 4 }] },
  { fileTimes: { from: '2020-01-01', to: '2021-01-01' } },
  { fileMode: '0400' },
])('after an upgrade to %j, the shards fail on the old files, and leave them', async (fields) => {
  const root = scratch();
  await exitCodes(root, 2, {});
  const before = digestsIn(join(root, 'data/d'));
  expect([await exitCodes(root, 2, fields), digestsIn(join(root, 'data/d'))]).toEqual([[5, 5], before]);
});

test('no shard starts unless all that is missing of the whole job fits', async () => {
  const root = await mounted(tmpfs(100));
  const filesOf = (count) => ({ files: [{ size: '20MB', count }] });
  expect(await exitCodes(root, 3, filesOf(6))).toEqual([3, 3, 3]);
  expect(readdirSync(join(root, 'data'))).toEqual([]);
  expect(await exitCodes(root, 2, filesOf(2))).toEqual([0, 0]);
  expect(await exitCodes(root, 3, filesOf(4))).toEqual([0, 0, 0]);
  expect(await exitCodes(root, 2, filesOf(6))).toEqual([3, 3]);
});

test('a late shard does not count what a running one has written or was promised against the job', async () => {
  const root = await mounted(tmpfs(100));
  const shard = await shardsOn(root, 2, { files: [{ size: '45MB', count: 2 }], rate: '15MB' });
  const first = shard(0);
  await until(async () => (await df(root)).percent > 15);
  expect([(await shard(1)).code, (await first).code]).toEqual([0, 0]);
});
