// Ballast can always give its room back, and keeps two servers out of one state folder meanwhile.
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TOKEN, ballast, listening } from '../support/ballast.js';
import { FILESYSTEMS, tmpfs } from '../support/filesystems.js';
import { mounted, server } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';
import { takeTheRest } from '../support/full-disk.js';
import { run, until } from '../support/programs.js';
import { launchAs } from '../support/wrappers.js';

const placesOn = (root) => ({
  BALLAST_VOLUMES: `v=${root}`,
  BALLAST_STATE_DIR: join(root, '.ballast/state'),
});
const locksIn = (env) => readdirSync(env.BALLAST_STATE_DIR).filter((name) => name.startsWith('lock-'));
const refused = [6, expect.stringContaining('Another Ballast')];
const ending = async (started) => [await started.exit, started.output];

describe.each(Object.entries(FILESYSTEMS))('on %s, when it is full', (name, mounting) => {
  // Only ext4 keeps blocks for root.
  test.each(name.startsWith('ext4') ? [0, 1000] : [1000])('user %i removes a fill', async (uid) => {
    const root = await mounted(mounting());
    const fill = (...flags) =>
      ending(launchAs(uid, {}, ['fill', '--volume', root, '--directory', 'a', ...flags]));
    expect(await fill('--used-percent', '100', '--reserve', '0')).toEqual([0, expect.any(String)]);
    await takeTheRest(root);
    expect(await fill('--remove')).toEqual([0, expect.stringMatching(/^Removed [1-9]/)]);
    expect(readdirSync(root).filter((name) => !/^(rest-|lost\+found)/.test(name))).toEqual([]);
  });

  test('a server starts, keeps a second one out, serves content and removes its files', async () => {
    const root = await mounted(mounting());
    // Some of these have no permissions, and so cannot keep a token of the server's own.
    const env = { ...placesOn(root), BALLAST_TOKEN: TOKEN };
    const first = await listening(launchAs(1000, env), TOKEN);
    const { id } = await first.finish({ directory: 'a', files: [{ size: '2MB', count: 2 }] });
    await first.stop('SIGKILL');
    for (const name of locksIn(env)) rmSync(join(env.BALLAST_STATE_DIR, name));
    await takeTheRest(root);

    const api = await listening(launchAs(1000, env), TOKEN);
    expect(await ending(launchAs(1000, env))).toEqual(refused);
    expect((await api.call('/v1/content/1MB')).status).toBe(200);
    expect((await api.remove(id)).status).toBe(204);
    expect(existsSync(join(root, 'a'))).toBe(false);
    await until(() => locksIn(env).length === 1);
  });
});

test('on a full XFS, a ttl that ran out while the server was down is honoured, and jobs work again', async () => {
  const root = await mounted(FILESYSTEMS.XFS());
  const first = await server(placesOn(root));
  const { id } = await first.finish({ directory: 'a', fill: { usedPercent: 90 }, ttl: '3s' });
  await first.stop();
  await takeTheRest(root);
  expect(() => writeFileSync(join(root, '.ballast/state/new'), '')).toThrow('ENOSPC');
  expect(filesIn(join(root, 'a'))).not.toEqual([]);
  const api = await server(placesOn(root));
  await until(async () => (await api.job(id)).filesRemovedAt);
  expect(existsSync(join(root, 'a'))).toBe(false);
  expect(await api.finish({ files: [{ size: '100MB' }] })).toMatchObject({ state: 'succeeded' });
});

test('on a full disk, a server that has no token yet starts, removes what is due, and then keeps one', async () => {
  const root = await mounted(tmpfs(10, 50));
  const first = await server(placesOn(root));
  const { id } = await first.finish({ directory: 'a', files: [{ size: '1MB', count: 5 }], ttl: '3s' });
  await first.stop();
  await takeTheRest(root);
  const api = await server({ ...placesOn(root), BALLAST_TOKEN: '' });
  expect(api.output).toMatch(/ENOSPC.*no token can be kept/);
  expect((await api.call('/v1/content/1MB')).status).toBe(200);
  await until(() => !existsSync(join(root, 'a')));
  await until(() => api.output.includes('tokenFile'));
  await listening(api);
  await until(async () => (await api.job(id)).filesRemovedAt);
});

test('with no room to make its state folder, a server serves content, and takes jobs once there is room', async () => {
  const root = await mounted(tmpfs(10, 50));
  await takeTheRest(root);
  const api = await server(placesOn(root));
  expect((await api.call('/v1/content/1')).status).toBe(200);
  expect((await api.post({ files: [{ size: 1 }] })).json).toMatchObject({
    status: 503,
    detail: expect.stringContaining('ENOSPC'),
  });
  for (const name of readdirSync(root)) rmSync(join(root, name));
  expect(await api.finish({ files: [{ size: 1 }] })).toMatchObject({ state: 'succeeded' });
});

test("without the kernel's lock, a server on a full disk only removes, and stays out once another has the folder", async () => {
  const [root, volume] = [await mounted(tmpfs(10, 50)), await mounted(tmpfs(10))];
  const env = { ...placesOn(root), BALLAST_VOLUMES: `v=${volume}`, PATH: '/no/flock/here' };
  subfolder(env.BALLAST_STATE_DIR);
  await takeTheRest(root);
  const servers = [await server(env), await server(env)];
  const post = async (api) => (await api.post({ files: [{ size: 1 }] })).json;
  for (const api of servers) expect((await post(api)).detail).toContain('jobs can only be removed');

  const [winner, loser] = servers;
  process.kill(loser.pid, 'SIGSTOP');
  await run('mount', ['-o', 'remount,size=20m,nr_inodes=99', root]);
  await until(async () => (await post(winner)).id);
  process.kill(loser.pid, 'SIGCONT');
  await until(async () => (await post(loser)).detail.includes('Another Ballast'));
});

test('a server in another container that is too slow to beat keeps its state folder', async () => {
  const env = placesOn(await mounted(tmpfs(10)));
  const first = await server(env);
  process.kill(first.pid, 'SIGSTOP');
  expect(await ending(launchAs(0, env))).toEqual(refused);
  process.kill(first.pid, 'SIGCONT');
  expect((await ballast(['serve', '--port', '0'], { env })).stderr).toContain(`(process ${first.pid})`);
});
