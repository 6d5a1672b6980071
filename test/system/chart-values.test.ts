// What follows from the chart's values.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { containerOf, podOf, render } from '../support/chart.js';
import { scratch } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';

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

test('after an upgrade that changes the count or the job, the shards write what is missing', async () => {
  const root = scratch();
  for (const [count, files] of [
    [1, 4],
    [2, 4],
    [2, 6],
  ]) {
    const objects = await render(shards(count, files));
    for (let index = 0; index < count; index++) {
      const fields = { "metadata.annotations['batch.kubernetes.io/job-completion-index']": String(index) };
      const { args, env } = containerOf(objects, 'Job', { root, fields });
      expect((await ballast(args, { env })).code).toBe(0);
    }
    expect(filesIn(join(root, 'data/d'))).toHaveLength(files);
  }
});
