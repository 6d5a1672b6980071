// Checking a copy beside sha256sum, an advance beside writing, and a set's late generation.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND, memoryOf } from '../test/support/ballast.js';
import { tmpfs } from '../test/support/filesystems.js';
import { COSTLY_SAVES, partsOf } from '../test/support/packages.js';
import { attempt, run } from '../test/support/programs.js';
import { inTurns, seconds, speedRatios, withServers } from './measure.js';

const MILLION_SHARE = { preset: 'share', count: 1e6, maxSize: '13KB', seed: 's', changes: true };

function succeeded(job) {
  if (job.state !== 'succeeded') throw new Error(job.error.detail);
  return job;
}

/** Runs `work` with a server whose volume is a tmpfs of its own. */
async function withVolume(node, megabytes, work) {
  const { path, unmount } = await tmpfs(megabytes, 3e6);
  const env = {
    BALLAST_VOLUMES: `v=${path}`,
    BALLAST_RESERVE: '0',
    BALLAST_STATE_DIR: join(path, '.ballast'),
  };
  return withServers(
    [node],
    ([server]) => work(server, path),
    () => env,
  ).finally(unmount);
}

function checkRatios(nodes, files) {
  return withVolume(nodes[0], 3000, async (server, root) => {
    const spec = { seed: 's', directory: 'copy', files, tree: { shape: 'natural' } };
    const { id } = succeeded(await server.finish(spec));
    const [job, sums, cwd] = ['job.json', 'sums', 'copy'].map((name) => join(root, name));
    writeFileSync(job, JSON.stringify(spec));
    await run('curl', [
      '--oauth2-bearer',
      server.token,
      '-sSfo',
      sums,
      `${server.url}/v1/jobs/${id}/manifest?format=sha256sum`,
    ]);
    const sha256sum = () => seconds(() => run('sha256sum', ['--quiet', '-c', sums], { cwd }));
    return speedRatios(
      sha256sum,
      nodes,
      (node) => seconds(() => run(node, [COMMAND, 'verify', cwd, '--job', job])),
      3,
    );
  });
}

async function checkMegabytes(node, folder, spec, expectedCode) {
  const [job, peak] = ['job.json', 'peak'].map((name) => join(folder, '.ballast', name));
  writeFileSync(job, JSON.stringify(spec));
  const { code, stderr } = await attempt('time', [
    '-qo',
    peak,
    '-f',
    '%M',
    node,
    COMMAND,
    'verify',
    join(folder, 'share'),
    '--job',
    job,
  ]);
  if (code !== expectedCode) throw new Error(`The check ended with ${code}: ${stderr}`);
  return Number(readFileSync(peak, 'utf8')) / 1024;
}

function millionShare(node) {
  return withVolume(node, 14_000, async (server, root) => {
    let job;
    const writing = await seconds(async () => (job = succeeded(await server.finish(MILLION_SHARE))));
    const megabytes = memoryOf(server.pid);
    const advancing = await seconds(async () => succeeded(await server.advance(job.id)));
    const right = await checkMegabytes(node, root, { ...MILLION_SHARE, generation: 1 }, 0);
    const extra = await checkMegabytes(node, root, { ...MILLION_SHARE, seed: 'other' }, 4);
    return { writing, megabytes, advancing, right, extra };
  });
}

/** A copy whose Office files each have a part that is built to exhaust a parser. */
function costlyFiles(node) {
  const saves = Object.values(COSTLY_SAVES);
  const spec = {
    seed: 's',
    directory: 'share',
    files: [{ size: '28KB', count: saves.length, content: { kind: 'docx' } }],
  };
  return withVolume(node, 100, async (server, root) => {
    succeeded(await server.finish(spec));
    for (const [i, save] of saves.entries()) {
      const path = join(root, `share/file-${i + 1}.docx`);
      writeFileSync(path, save(await partsOf(readFileSync(path))));
    }
    return checkMegabytes(node, root, spec, 4);
  });
}

async function lateRootMs(server, round) {
  const { url } = await server.set({
    ...MILLION_SHARE,
    count: 1e8,
    maxSize: undefined,
    seed: round,
    directory: '.',
    generation: 1000,
  });
  return 1000 * (await seconds(() => server.call(url)));
}

export async function migrations({ table, nodes }) {
  table.addSpeeds(
    'Checking 8 files of 256 MB',
    'sha256sum',
    { min: 5 },
    2,
    await checkRatios(nodes, [{ size: '256MB', count: 8 }]),
  );
  const small = await checkRatios(nodes, [{ size: '5KB', count: 1e5 }]);
  table.add("Checking 100,000 files of 5 KB, times sha256sum's speed", { min: 1 }, small);
  table.addRates('Checking 100,000 files of 5 KB, files a second', 1e5, small);
  table.add(
    'The root of a set of 100 million files at generation 1,000, ms',
    { max: 100 },
    await withServers(nodes, (servers) => inTurns(servers, lateRootMs)),
  );
  table.add(
    'A check of Office files that are built to be costly: peak memory, MB',
    { max: 250 },
    await inTurns(nodes, costlyFiles, 1),
  );
  const shares = await inTurns(nodes, millionShare, 1);
  const each = (figure) => shares.map((rounds) => rounds.map(figure));
  table.add(
    'Writing a share of a million files, seconds',
    {},
    each(({ writing }) => writing),
  );
  table.add(
    'Its peak memory, MB',
    {},
    each(({ megabytes }) => megabytes),
  );
  table.add(
    'An advance that changes 9% of it, times that time',
    { max: 1 / 3 },
    each(({ writing, advancing }) => advancing / writing),
  );
  table.add(
    'A check of it: peak memory, MB',
    { max: 250 },
    each(({ right }) => right),
  );
  table.add(
    'The same with a million missing and a million extra files, MB',
    { max: 250 },
    each(({ extra }) => extra),
  );
}
