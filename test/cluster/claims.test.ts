// The chart's pods, on claims that it did not make.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { parse } from 'yaml';
import { ballast } from '../support/ballast.js';
import { scratch } from '../support/fixtures.js';
import { digestsIn } from '../support/folders.js';
import { CHART, claim, eventually, namespace, pod } from './namespace.js';

const { smallClass, sharedClass } = inject('lab').cluster;

async function startPod(kubectl, name, options) {
  await kubectl.apply(pod(name, ['sleep', '3600'], options));
  await kubectl('wait', '--for=condition=Ready', `pod/${name}`, '--timeout=10m');
  return (...command) => kubectl('exec', name, '--', ...command);
}

const APP = { user: 999, fsGroup: 999 };

/** Starts an app that keeps a private file on its claim. `listing` shows what no other pod may change. */
async function startApp(kubectl, claimName, storageClass) {
  await kubectl.apply(claim(claimName, storageClass, 'ReadWriteOnce'));
  const inApp = await startPod(kubectl, 'postgres', { claimName, ...APP });
  const shell = (script) => inApp('sh', '-c', `cd /claim && ${script}`);
  await shell('umask 077 && mkdir data && echo secret >data/key');
  const listing = () => shell("stat -c '%n %u %g %a' . && stat -c '%n %u %g %a %s %y %z' data data/key");
  return { shell, listing };
}

test("a server writes to another app's claim as that app's user, and changes no owner or mode there", async () => {
  const { kubectl, helm, install, connect } = await namespace();
  const { shell, listing } = await startApp(kubectl, 'app-data', smallClass);
  const before = await listing();
  await install({
    volumes: { default: { existingClaim: 'app-data', size: '50Mi' } },
    podSecurityContext: { runAsUser: APP.user, runAsGroup: APP.user },
  });
  const api = await connect();
  const job = await api.finish({ directory: 'fixtures', files: [{ size: '1MB', count: 2 }] });
  expect(job.state).toBe('succeeded');
  expect(await shell('stat -c %s fixtures/*')).toMatch(/^1048576\n1048576/);
  await api.remove(job.id);
  await helm(['uninstall', 'ballast']);
  expect(await listing()).toBe(before);
  expect((await kubectl.get('pvc', 'app-data')).metadata.deletionTimestamp).toBeUndefined();
});

test('two shards on a shared claim, one of them killed, equal the job that has none', async ({ skip }) => {
  skip(!sharedClass, 'Set TEST_SHARED_CLASS to a storage class with ReadWriteMany.');
  const { kubectl, install, podsOf, outcomeOf } = await namespace();
  const job = {
    directory: 'set',
    seed: 'one',
    tree: { depth: 1, fanout: 3 },
    files: [{ size: '200KB', count: 40 }],
  };
  await kubectl.apply(claim('shared', sharedClass, 'ReadWriteMany'));
  const inReader = await startPod(kubectl, 'reader', { claimName: 'shared' });
  await install({
    server: { enabled: false },
    shards: { enabled: true, count: 2, claim: 'shared', job: { ...job, rate: '100KB' } },
  });
  // The first file is the first shard's.
  await eventually(async () => (await inReader('sh', '-c', 'echo /claim/set/d1/*')).includes('file-01'));
  await kubectl(
    'delete',
    'pods',
    '--selector=batch.kubernetes.io/job-completion-index=0',
    '--force',
    '--grace-period=0',
  );
  expect(await outcomeOf()).toBe('Complete');
  expect((await kubectl.get('jobs')).items[0].status).toMatchObject({ succeeded: 2, failed: 1 });
  expect((await podsOf('shards')).map(({ status }) => status.phase)).toEqual(['Succeeded', 'Succeeded']);

  const listDigests = `process.chdir('/claim/set');
    const files = fs.readdirSync('.', { recursive: true }).filter((path) => fs.statSync(path).isFile());
    JSON.stringify(Object.fromEntries(files.map((path) => [path, require('crypto').hash('sha256', fs.readFileSync(path))])))`;
  const here = scratch();
  await ballast(['fill', '-', '--volume', here], { input: JSON.stringify(job) });
  expect(JSON.parse(await inReader('node', '--print', listDigests))).toEqual(digestsIn(join(here, 'set')));
});

test("the README's drill fills a running app's claim, gives the room back, and leaves the app's files as they were", async ({
  skip,
}) => {
  skip(
    !smallClass,
    'Set TEST_SMALL_CLASS to a storage class whose claims are filesystems of their own, of 1 GB at most.',
  );
  const { kubectl, helm, install, podsOf, outcomeOf } = await namespace();
  const examples = readFileSync('helm/ballast/README.md', 'utf8').matchAll(/```yaml values\n(.*?)```/gs);
  const values = [...examples].map(([, text]) => parse(text)).find(({ drill }) => drill);
  const app = await startApp(kubectl, values.drill.claim, smallClass);
  const space = async () => (await app.shell("stat -f -c '%b %f %a %S' .")).split(' ').map(Number);
  const percent = async () => {
    const [blocks, free, available] = await space();
    return Math.ceil((100 * (blocks - free)) / (blocks - free + available));
  };
  const listing = async () => (await app.listing()) + (await app.shell('echo .[!.]* *'));
  const [blocks, , , blockBytes] = await space();
  expect(blocks * blockBytes).toBeLessThanOrEqual(2 ** 30);
  const before = { listing: await listing(), percent: await percent() };
  const untilLogged = (text) =>
    eventually(async () =>
      (await kubectl.attempt(['logs', '--selector=app.kubernetes.io/component=drill'])).stdout.includes(text),
    );

  await install(values);
  await untilLogged('Holding for 1h');
  expect(await percent()).toBe(90);
  // A drill with another target takes over from the first, and runs to its end.
  await helm(['upgrade', 'ballast', CHART, '--reuse-values'], {
    drill: { job: { fill: { usedPercent: 60 }, ttl: '20s' } },
  });
  await untilLogged('Holding for 20s');
  expect(await percent()).toBe(60);
  expect(await outcomeOf()).toBe('Complete');
  expect({ listing: await listing(), percent: await percent() }).toEqual(before);

  // An uninstall ends a drill early.
  await helm(['upgrade', 'ballast', CHART, '--reuse-values'], { drill: { job: { ttl: '2h' } } });
  await untilLogged('Holding for 2h');
  await helm(['uninstall', 'ballast']);
  await eventually(async () => (await podsOf('drill')).length === 0);
  expect({ listing: await listing(), percent: await percent() }).toEqual(before);
});
