// A job writes to, and removes from, only the filesystem on which it was promised its room.
import { mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMAND, ballast, listening } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { bindMount, btrfs, exfat, ext4, tmpfs, xfs } from '../support/filesystems.js';
import { mounted, scratch, server, serverOn } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';
import { attempt, launch, run, until } from '../support/programs.js';

const SLOW = { directory: 'a', files: [{ size: '1MB', count: 8 }], rate: '4MB' };
const down = { status: 503, code: 'volume_unavailable' };

const waits = (api, id) =>
  until(async () => (await api.job(id)).state === 'queued' && (await api.job(id)).waitingFor);

describe.each([
  ['ext4', () => ext4(50), ''],
  ['a subfolder of XFS', () => xfs(300), 'sub'],
  ['btrfs', () => btrfs(200), ''],
  ['exFAT', () => exfat(50), ''],
  ['a bind mount', () => bindMount(tmpfs(50)), ''],
])('on %s', (_, mounting, folder) => {
  test.each(['between two runs', 'while the server runs'])(
    'with the mount gone %s, everything waits for it',
    async (when) => {
      const setUp = await serverOn(mounting(), (root) => ({
        BALLAST_VOLUMES: `v=${subfolder(root, folder)}`,
      }));
      const { filesystem, root, restart } = setUp;
      let { api } = setUp;
      const finished = await api.finish({ directory: 'done', files: [{ size: 1 }] });
      const { id } = await api.start(SLOW);
      const expiring = await api.finish({ directory: 'expiring', files: [{ size: 1 }], ttl: '2s' });
      await until(async () => (await api.job(id)).bytesWritten > MB);
      // The subfolder is there on the disk underneath too, so its absence cannot be what gives the loss away.
      const detach = () => filesystem.detach().then(() => void subfolder(root, folder));
      if (when === 'between two runs') api = await restart('SIGKILL', detach);
      else await detach();

      expect(await waits(api, id)).toMatch(/no longer mounted/);
      await until(async () => (await api.job(expiring.id)).waitingFor);
      const verifying = await api.call(`/v1/jobs/${finished.id}/verify`, { method: 'POST' });
      const answers = [
        await api.post({ files: [{ size: 1 }] }),
        await api.remove(finished.id),
        await api.remove(id),
        verifying,
      ];
      expect(answers.map(({ json }) => json)).toMatchObject([down, down, down, down]);
      expect([await api.metric('ballast_volume_up'), await api.metric('ballast_jobs_waiting')]).toEqual([
        0, 2,
      ]);
      expect([(await api.job(expiring.id)).filesRemovedAt, readdirSync(join(root, folder))]).toEqual([
        undefined,
        [],
      ]);

      await filesystem.attach();
      expect(await api.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 8, filesSkipped: 0 });
      expect([(await api.verify(id)).state, (await api.job(id)).waitingFor]).toEqual([
        'succeeded',
        undefined,
      ]);
      await until(async () => (await api.job(expiring.id)).filesRemovedAt);
      for (const job of [finished, { id }]) expect((await api.remove(job.id)).status).toBe(204);
      expect(filesIn(root)).toEqual([]);
      await api.stop();
      await filesystem.detach();
      await run('find', [root, '-mindepth', 1, '-type', 'd', '-delete']);
    },
  );
});

describe.each(Object.entries({ ext4: () => ext4(50), XFS: () => xfs(300), btrfs: () => btrfs(200) }))(
  'on %s',
  (_, mounting) => {
    test('a new device number, mount point and mount namespace are no move', async () => {
      const { api, env, root, filesystem } = await serverOn(mounting());
      const { id } = await api.start(SLOW);
      await until(async () => (await api.job(id)).bytesWritten > MB);
      await api.stop('SIGKILL');
      const device = () => run('findmnt', ['-no', 'MAJ:MIN', root]);
      const before = await device();
      // A mount gets the lowest number that is free, and other tests take and free numbers too.
      await until(async () => {
        await run('umount', [root]);
        // Another test's mount namespace may hold a copy of the mount, and so its device. The copy goes with the folder.
        rmdirSync(root);
        mkdirSync(root);
        await mounted(ext4(10));
        await filesystem.attach();
        return (await device()) !== before;
      });
      const elsewhere = scratch();
      const script = `mount --bind '${root}' '${elsewhere}' && exec '${process.execPath}' '${COMMAND}' serve`;
      const pod = launch('unshare', ['--mount', 'sh', '-c', script], {
        env: { ...env, PORT: '0', BALLAST_VOLUMES: `v=${elsewhere}` },
      });
      onTestFinished(async () => void (await pod.stop('SIGKILL')));
      expect(await (await listening(pod)).ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 8 });
    });

    test('its twin at the same path is refused until the operator accepts it', async () => {
      const twin = await mounted(mounting());
      const { api, root, restart } = await serverOn(mounting());
      const { id } = await api.start(SLOW);
      await until(async () => (await api.job(id)).bytesWritten > MB);
      await run('mount', ['--bind', twin, root]);
      onTestFinished(async () => void (await attempt('umount', ['--lazy', root])));
      await waits(api, id);
      const second = await restart('SIGTERM');
      const [, name, value] = /restart with (\w+)=([\w-]+)/.exec(await waits(second, id));
      expect([name, filesIn(twin)]).toEqual(['BALLAST_VOLUME_V_ACCEPT_MOUNT', []]);
      expect((await (await restart('SIGTERM', () => ({ [name]: value }))).ended(id)).state).toBe('succeeded');
      expect([(await (await restart('SIGTERM')).verify(id)).state, filesIn(twin).length]).toEqual([
        'succeeded',
        8,
      ]);
    });
  },
);

test('a new tmpfs, as after a reboot, is no move, but one that covers the old is', async () => {
  const { api, root, filesystem, restart } = await serverOn(tmpfs(20));
  await api.finish({ files: [{ size: 1 }] });
  const again = await restart('SIGKILL', () => filesystem.detach().then(() => filesystem.attach()));
  const { id, state } = await again.finish({ files: [{ size: 1 }] });
  expect(state).toBe('succeeded');
  await filesystem.attach();
  const { json } = await again.remove(id).finally(filesystem.detach);
  expect([json, (await again.remove(id)).status, filesIn(root)]).toMatchObject([down, 204, []]);
});

test('a job that is cancelled while its mount is gone loses its part, and is counted, when the mount is back', async () => {
  const { api, root, filesystem, restart } = await serverOn(ext4(50));
  const { id } = await api.start({ ...SLOW, files: [{ size: '1KB', count: 2 }, { size: '20MB' }] });
  await until(async () => (await api.job(id)).bytesWritten > MB);
  const again = await restart('SIGKILL', () => filesystem.detach());
  expect((await again.cancel(id)).json.state).toBe('cancelled');
  await filesystem.attach();
  await until(async () => (await again.job(id)).filesWritten === 2);
  expect(filesIn(root)).toEqual(['a/file-1.bin', 'a/file-2.bin']);
});

test('a subfolder that has gone with its mount does not stop the start', async () => {
  const { api, filesystem, restart } = await serverOn(ext4(50), (root) => ({
    BALLAST_VOLUMES: `v=${subfolder(root, 'sub')}`,
  }));
  await api.finish({ files: [{ size: 1 }] });
  const again = await restart('SIGTERM', () => filesystem.detach());
  expect([(await again.volume()).error, (await again.call('/v1/content/1')).status]).toEqual([
    expect.stringMatching(/no longer mounted/),
    200,
  ]);
});

test('with MOUNTED set, a first start with no mount is refused, and makes no state folder', async () => {
  const envFor = (root) => ({
    BALLAST_VOLUMES: `v=${root}`,
    BALLAST_STATE_DIR: join(root, '.ballast'),
    BALLAST_VOLUME_V_MOUNTED: 'true',
  });
  const bare = scratch();
  const { code, stderr } = await ballast(['serve', '--port', '0'], { env: envFor(bare) });
  expect([code, stderr, readdirSync(bare)]).toEqual([
    6,
    expect.stringMatching(/BALLAST_VOLUME_V_MOUNTED.*nothing mounted/),
    [],
  ]);
  const api = await server(envFor(await mounted(tmpfs(10))));
  expect((await api.finish({ files: [{ size: 1 }] })).state).toBe('succeeded');
});

test('a volume that is copied together with its state folder needs no acceptance', async () => {
  const envFor = (root) => ({ BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: join(root, '.ballast') });
  const { api, root } = await serverOn(tmpfs(20), envFor);
  const { id } = await api.finish({ files: [{ size: 1 }] });
  await api.stop();
  const copy = await mounted(ext4(20));
  await run('cp', ['-a', `${root}/.`, copy]);
  const again = await server(envFor(copy));
  expect([(await again.verify(id)).state, (await again.remove(id)).status]).toEqual(['succeeded', 204]);
  expect(filesIn(copy).filter((path) => !path.startsWith('.ballast/'))).toEqual([]);
});
