// Many small files are begun in a folder of the writer's own. Every promise about a job must hold for them too.
import {
  chmodSync,
  chownSync,
  mkdirSync,
  readdirSync,
  renameSync,
  statSync,
  statfsSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { KB, MB } from '../support/content.js';
import { ext4, tmpfs, xfs } from '../support/filesystems.js';
import { mounted, scratch, server } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';
import { run, until } from '../support/programs.js';
import { launchAs } from '../support/wrappers.js';

const envFor = (root) => ({
  BALLAST_VOLUMES: `v=${root}`,
  BALLAST_RESERVE: '0',
  BALLAST_STATE_DIR: scratch(),
});
const many = (count, size = '1KB') => ({ directory: 'a', files: [{ size, count }], sync: false });
const hiddenIn = (folder) => readdirSync(folder).filter((name) => name.startsWith('.'));
const stagingIn = (folder) => hiddenIn(folder).filter((name) => name.includes('-batch'));
const untilWritten = (api, id, count) => until(async () => (await api.job(id)).filesWritten > count);

/** Kills a job's server, and tries again until that has left staged files in `folder`. Gives the job's id. */
async function killWhileStaging(env, folder, spec) {
  let id;
  await until(async () => {
    const api = await server(env);
    if (id) await api.remove(id);
    ({ id } = await api.start(spec));
    await until(async () => (await api.job(id)).filesWritten > 150, 30_000, 1);
    await api.stop('SIGKILL');
    return stagingIn(folder).flatMap((name) => readdirSync(join(folder, name))).length > 8;
  }, 120_000);
  return id;
}

test('a job that takes the last inode ends well, and leaves no folder of its own', async () => {
  const root = await mounted(ext4(100, '-N', 5000));
  const api = await server(envFor(root));
  // The directory takes one, and the note of the job's promised space two.
  const count = statfsSync(root).ffree - 3;
  expect((await api.post(many(count + 1))).status).toBe(507);
  expect(await api.finish(many(count))).toMatchObject({ state: 'succeeded', filesWritten: count });
  expect(statfsSync(root).ffree).toBe(2);
  expect(hiddenIn(join(root, 'a'))).toEqual([]);
});

test('after a kill, a job resumes in the room that its staged files take, though the rest has gone', async () => {
  const root = await mounted(tmpfs(400));
  const env = envFor(root);
  const count = 1000;
  const id = await killWhileStaging(env, join(root, 'a'), many(count, '256KB'));
  // Just the room that the finished job takes is left, less what it has on the disk.
  writeFileSync(join(root, 'other'), Buffer.alloc(400 * MB - count * 256 * KB));
  const api = await server(env);
  expect(await api.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: count });
  expect(hiddenIn(join(root, 'a'))).toEqual([]);
  expect(statfsSync(root).bavail).toBe(0);
});

test("staged files are in folders with the owner and mode of the job's directory, so another user can clear them", async () => {
  const root = await mounted(tmpfs(400));
  const env = envFor(root);
  const folder = join(root, 'a');
  mkdirSync(folder);
  chownSync(folder, 1234, 5678);
  chmodSync(folder, 0o2770);
  const id = await killWhileStaging(env, folder, many(1000, '256KB'));
  const used = stagingIn(folder).filter((name) => readdirSync(join(folder, name)).length > 0);
  for (const name of used)
    expect(statSync(join(folder, name))).toMatchObject({ uid: 1234, gid: 5678, mode: 0o42770 });

  // A kill just after a folder was made leaves it with its maker's owner and mode, but empty.
  mkdirSync(join(folder, `.ballast-${id}-batch1000.part`), 0o755);
  await run('chown', ['-R', 1234, env.BALLAST_STATE_DIR]);
  const api = await listening(launchAs(1234, env));
  expect(await api.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 1000 });
  expect(hiddenIn(folder)).toEqual([]);
});

test('a job that is deleted while it stages leaves nothing', async () => {
  const root = await mounted(tmpfs(900));
  const api = await server(envFor(root));
  const { id } = await api.start(many(200_000));
  await untilWritten(api, id, 1000);
  expect(stagingIn(join(root, 'a')).length).toBeGreaterThan(0);
  await api.remove(id);
  expect(readdirSync(root)).toEqual([]);
});

test('an unmount sends no staged file to the disk underneath, even with the same folders there', async () => {
  const volume = await ext4(900, '-N', 120_000);
  const root = await mounted(Promise.resolve(volume));
  await volume.detach();
  mkdirSync(join(root, 'a'));
  await volume.attach();
  const api = await server(envFor(root));
  const { id } = await api.start(many(100_000));
  await untilWritten(api, id, 1000);
  await volume.detach();
  await until(async () => (await api.job(id)).waitingFor);
  expect(readdirSync(root, { recursive: true })).toEqual(['a']);
  await run('rmdir', [join(root, 'a')]);
  await volume.attach();
  expect(await api.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 100_000, filesSkipped: 0 });
  expect(hiddenIn(join(root, 'a'))).toEqual([]);
});

test('a folder that becomes a link stops the job', async () => {
  const root = await mounted(tmpfs(900));
  const api = await server(envFor(root));
  const { id } = await api.start({ ...many(200_000), tree: { depth: 1, fanout: 2 } });
  await untilWritten(api, id, 1000);
  process.kill(api.pid, 'SIGSTOP');
  await sleep(100);
  renameSync(join(root, 'a/d1'), join(root, 'moved'));
  symlinkSync(join(root, 'moved'), join(root, 'a/d1'));
  process.kill(api.pid, 'SIGCONT');
  expect((await api.ended(id)).error.detail).toMatch(/symbolic link/);
  expect(hiddenIn(join(root, 'a'))).toEqual([]);
});

test.each([
  ["one of the job's folders", () => 'a/d1'],
  ["the job's directory", () => 'a'],
  ['a staging folder', (root) => `a/${stagingIn(join(root, 'a'))[0]}`],
])('no file goes through a link that takes the place of %s while the job writes', async (_, folderOf) => {
  const root = await mounted(tmpfs(900));
  const api = await server(envFor(root));
  for (let round = 0; round < 5; round++) {
    const { id } = await api.start({ ...many(200_000), tree: { depth: 1, fanout: 2 } });
    await untilWritten(api, id, 500);
    const [folder, victim] = [join(root, folderOf(root)), subfolder(root, 'victim')];
    for (const name of ['d1', 'd2', ...stagingIn(join(root, 'a'))]) subfolder(victim, name);
    const timesOf = () => ['.', ...readdirSync(victim)].map((name) => statSync(join(victim, name)).mtimeMs);
    const before = timesOf();
    await sleep(10);
    // The two change places in one step, so the job never finds the folder missing.
    symlinkSync(victim, join(root, 'link'));
    const exchange =
      'import ctypes, sys; sys.exit(ctypes.CDLL(None).renameat2(-100, sys.argv[1].encode(), -100, sys.argv[2].encode(), 2))';
    await run('/usr/bin/python3', ['-c', exchange, folder, join(root, 'link')]);
    expect((await api.ended(id)).error.detail).toMatch(/symbolic link/);
    await api.remove(id);
    expect([filesIn(victim), timesOf()]).toEqual([[], before]);
    await run('rm', ['-rf', ...['a', 'link', 'victim'].map((name) => join(root, name))]);
  }
});

test('on XFS with allocsize, open small files set no room aside', async () => {
  const root = await mounted(xfs(400, 'allocsize=16m'));
  const api = await server({ ...envFor(root), BALLAST_RESERVE: '100MB' });
  expect(await api.finish({ ...many(500), sync: true })).toMatchObject({ state: 'succeeded' });
});
