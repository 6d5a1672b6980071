import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMAND, ballast, listening } from '../support/ballast.js';
import { DATA_SET, MODES } from '../support/chart-modes.js';
import { containerOf, helm, podOf, render } from '../support/chart.js';
import { tmpfs } from '../support/filesystems.js';
import { digestsIn, filesIn } from '../support/folders.js';
import { mounted, scratch, server } from '../support/fixtures.js';
import { attempt, freePort, launch, run } from '../support/programs.js';

describe.each(Object.entries(MODES))('the %s mode', (_, values) => {
  test('passes helm lint and the Kubernetes schemas', async () => {
    expect(await helm(['lint', '--strict'], values)).toMatchObject({ code: 0 });
    const objects = await render(values);
    expect(objects.length).toBeGreaterThan(0);
    for (const object of objects) {
      const from = object.apiVersion.startsWith('monitoring')
        ? '@kubernetes-models/prometheus-operator'
        : 'kubernetes-models';
      const Model = (await import(`${from}/${object.apiVersion}`))[object.kind];
      expect(() => new Model(object).validate()).not.toThrow();
    }
  });

  test('meets the restricted Pod Security Standard', async () => {
    for (const pod of (await render(values)).map(podOf).filter(Boolean)) {
      expect(pod.securityContext).toMatchObject({
        runAsNonRoot: true,
        seccompProfile: { type: 'RuntimeDefault' },
      });
      expect(pod.containers).toMatchObject([
        {
          securityContext: {
            allowPrivilegeEscalation: false,
            readOnlyRootFilesystem: true,
            capabilities: { drop: ['ALL'] },
          },
        },
      ]);
      expect(
        (pod.volumes ?? []).filter(
          (volume) => !(volume.configMap ?? volume.emptyDir ?? volume.persistentVolumeClaim),
        ),
      ).toEqual([]);
    }
  });
});

test.each([
  [{ server: { replicas: 2 } }, /split one job API/],
  [{ autoscaling: { enabled: true } }, /split one job API/],
  [{ ...MODES.streaming, schedules: MODES.everything.schedules }, /schedules need/],
  [{ volumes: { default: null, other: { size: '1Gi' } } }, /stateVolume/],
  [{ shards: { enabled: true, claim: 'c', job: { files: [] } } }, /seed and a directory/],
  [{ volumes: { default: { size: '10GB' } } }, /size/],
  [{ replica: 1 }, /replica/],
  [{ drill: { user: 1 } }, /needs a claim/],
  [{ drill: { ...MODES.drill.drill, user: undefined } }, /app's user/],
  [{ ...MODES.drill, clusterAssignsUser: true }, /app's user/],
  [{ drill: { ...MODES.drill.drill, job: { ttl: '1 hour' } } }, /ttl/],
])('%j is refused', (values, cause) => expect(render(values)).rejects.toThrow(cause));

async function deployed(values) {
  const [objects, root] = [await render(values), await mounted(tmpfs(100))];
  const { args, env } = containerOf(objects, 'Deployment', { root });
  const launched = launch(process.execPath, [COMMAND, ...args], {
    env: { ...env, PORT: '0' },
    cwd: scratch(),
  });
  onTestFinished(async () => void (await launched.stop('SIGKILL')));
  const api = await listening(launched, env.BALLAST_TOKEN);
  const helmTest = containerOf(objects, 'Pod', { root, url: api.url });
  expect(
    await run(process.execPath, [...helmTest.command.slice(1), ...helmTest.args], { env: helmTest.env }),
  ).toContain('1048576');
  return { objects, root, api };
}

test('the rendered settings start a server, which helm test and the probes accept', async () => {
  for (const values of [MODES.default, MODES.streaming]) {
    const { objects, api } = await deployed(values);
    const [container] = podOf(objects.find(({ kind }) => kind === 'Deployment')).containers;
    for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe'])
      expect((await api.call(container[probe].httpGet.path)).status).toBe(200);
    if (values === MODES.default) expect((await api.volume()).quotaBytes).toBe(10 * 2 ** 30);
  }
});

test('helm test waits for a server that is still starting', async () => {
  const port = await freePort();
  const pod = containerOf(await render({}), 'Pod', { url: `http://127.0.0.1:${port}` });
  const check = launch(process.execPath, [...pod.command.slice(1), ...pod.args], { env: pod.env });
  await sleep(1000);
  await server({ PORT: port });
  expect([await check.exit, check.output]).toEqual([0, expect.stringContaining('1048576')]);
});

test("quotas follow the sizes, and the CronJob's command writes a job and fails when the next cannot", async () => {
  const { objects, root, api } = await deployed(MODES.everything);
  expect(
    (await api.call('/v1/volumes')).json.volumes.map(({ name, quotaBytes, reserveBytes }) => [
      name,
      quotaBytes,
      reserveBytes,
    ]),
  ).toEqual([
    ['default', 1e9, 1e6],
    ['node-disk', 2 ** 29, 15 * 2 ** 20],
    ['shared', undefined, 5 * 2 ** 20],
  ]);
  const codes = [];
  for (const uid of ['first', 'first', 'second']) {
    const { args, env } = containerOf(objects, 'CronJob', {
      root,
      url: api.url,
      fields: { "metadata.labels['batch.kubernetes.io/controller-uid']": uid },
    });
    codes.push((await ballast(args, { env })).code);
  }
  expect([codes, filesIn(join(root, 'volume-default/nightly'))]).toEqual([[0, 0, 5], ['file-1.bin']]);
});

test('three shards at once equal the job that has none', async () => {
  const [objects, root] = [await render(MODES.shards), await mounted(tmpfs(100))];
  const shards = ['0', '1', '2'].map((index) => {
    const { args, env } = containerOf(objects, 'Job', {
      root,
      fields: { "metadata.annotations['batch.kubernetes.io/job-completion-index']": index },
    });
    return ballast([...args, '--json'], { env });
  });
  expect((await Promise.all(shards)).map(({ stdout }) => JSON.parse(stdout).filesWritten)).toEqual([
    17, 17, 17,
  ]);
  await ballast(['fill', '-', '--volume', root], { input: JSON.stringify(DATA_SET) });
  expect(digestsIn(join(root, 'data/set'))).toEqual(digestsIn(join(root, 'set')));
});

test.each(['1', '2'])(
  'with %s workers, promtool accepts the metrics and the rules, and every metric in use exists',
  async (workers) => {
    const api = await server({
      BALLAST_WORKERS: workers,
      BALLAST_RESERVE: '0',
      BALLAST_VOLUME_DEFAULT_QUOTA: '1MB',
    });
    await api.finish({ files: [{ size: 1 }] });
    await api.call('/v1/content/-1');
    const metrics = String((await api.call('/metrics')).body);
    expect(await attempt('promtool', ['check', 'metrics'], { input: metrics })).toMatchObject({
      code: 0,
      stderr: '',
    });

    const objects = await render(MODES.everything);
    const { spec } = objects.find(({ kind }) => kind === 'PrometheusRule');
    const dashboard = objects.find(({ data }) => data?.['ballast.json']).data['ballast.json'];
    // The dashboard's queries are checked as if they were rules.
    const queries = JSON.parse(dashboard)
      .panels.flatMap(({ targets }) => targets)
      .map(({ expr }, i) => ({ record: `query_${i}`, expr }));
    const file = join(scratch(), 'rules.json');
    writeFileSync(file, JSON.stringify({ groups: [...spec.groups, { name: 'dashboard', rules: queries }] }));
    expect(await run('promtool', ['check', 'rules', file])).toContain('SUCCESS');

    const used = (JSON.stringify(spec) + dashboard + readFileSync('docs/configuration.md', 'utf8')).match(
      /\bballast_[a-z_]+[a-z]\b/g,
    );
    expect(used.filter((name) => !new RegExp(`^(# TYPE )?${name}\\b`, 'm').test(metrics))).toEqual([]);
  },
);
