// What only some filesystems do.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ballast, listening } from '../support/ballast.js';
import { MB } from '../support/content.js';
import {
  FILESYSTEMS,
  btrfs,
  exfat,
  rclone,
  limitedFuse,
  tmpfs,
  xfs,
  zfsPool,
  bucket,
  ramfs,
} from '../support/filesystems.js';
import { mounted, scratch, serverOn } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { launchUnder } from '../support/wrappers.js';
import { run, until } from '../support/programs.js';
import { settledDf } from '../support/volume.js';

test.each([
  ['a mount that refuses time changes', () => limitedFuse(30, 'refuse')],
  ['a mount that cannot remove an empty file', () => limitedFuse(30, 'no-empty')],
  ['an rclone mount', () => rclone(30)],
  ['an rclone mount whose times stand still', () => rclone(30, '--no-modtime')],
])('on %s, a job is written, resumed, verified and removed', async (_, mounting) => {
  const { api, root, restart } = await serverOn(mounting());
  const { id } = await api.start({
    directory: 'a',
    files: [{ size: '5KB', count: 3 }, { size: '4MB' }],
    rate: '3MB',
  });
  await until(async () => (await api.job(id)).bytesWritten > MB);
  const again = await restart('SIGKILL');
  expect(await again.ended(id)).toMatchObject({ state: 'succeeded', error: null, filesWritten: 4 });
  expect([(await again.verify(id)).state, (await again.remove(id)).status, filesIn(root)]).toEqual([
    'succeeded',
    204,
    [],
  ]);
});

test('exFAT refuses at once a name that it cannot hold, or that differs from another only in case', async () => {
  const { api, root } = await serverOn(exfat(30));
  const files = [{ size: 1, count: 3 }];
  for (const fields of [{ name: 'a:{index}' }, { directory: 'a/b?' }])
    expect((await api.post({ files, ...fields })).json).toMatchObject({
      code: 'invalid_path',
      detail: expect.stringMatching(/does not take the name/),
    });
  expect(readdirSync(root)).toEqual([]);
  expect((await api.finish({ files, directory: 'é d', name: 'n{index}' })).state).toBe('succeeded');
  expect((await api.post({ files, directory: 'é D', name: 'N{index}' })).json.code).toBe('file_exists');
  await api.start({ files: [{ size: '1MB', count: 3 }], directory: 'slow', rate: '1KB' });
  expect((await api.post({ files, directory: 'SLOW' })).json.code).toBe('job_conflict');
});

test("a file larger than the process's limit is refused with that limit, and a fill makes smaller ones", async () => {
  const root = await mounted(tmpfs(30));
  const env = { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: scratch() };
  const api = await listening(launchUnder('prlimit', [`--fsize=${5 * MB}`], env));
  expect((await api.post({ files: [{ size: 1 }, { size: '6MB' }] })).json).toMatchObject({
    code: 'size_out_of_range',
    nearestBytes: 5 * MB,
    detail: expect.stringContaining('ulimit -f'),
  });
  expect([readdirSync(root), (await api.finish({ fill: { usedPercent: 80 } })).reached.usedPercent]).toEqual([
    [],
    80,
  ]);
});

test('a fill of zeros on a compressing btrfs fails before it has written its files, and says what to use', async () => {
  const { api, root } = await serverOn(btrfs(300, 'compress=zstd'));
  expect(await api.finish({ content: { kind: 'zeros' }, fill: { usedPercent: 80 } })).toMatchObject({
    state: 'failed',
    bytesWritten: 0,
    error: { code: 'target_not_reached', detail: expect.stringMatching(/compresses.*random/) },
  });
  expect(filesIn(root)).toEqual([]);
  const { state } = await api.finish({ content: { compress: 2 }, fill: { usedPercent: 80 } });
  expect([state, (await settledDf(root)).percent]).toEqual(['succeeded', 80]);
});

test('two btrfs filesystems of one size do not share their promised space', async () => {
  const other = await mounted(btrfs(300));
  const { api, root } = await serverOn(btrfs(300), (root) => ({
    BALLAST_VOLUMES: `v=${root},other=${other}`,
  }));
  await api.start({ volume: 'other', fill: { usedPercent: 80 }, rate: '100KB' });
  expect([
    (await api.finish({ volume: 'v', fill: { usedPercent: 80 } })).state,
    (await settledDf(root)).percent,
  ]).toEqual(['succeeded', 80]);
});

test('15,000 files that btrfs keeps in its metadata leave the reserve whole', async () => {
  const { api, root } = await serverOn(btrfs(500), { BALLAST_RESERVE: '25MB' });
  const spec = { files: [{ size: 2000, count: 15_000 }], sync: false };
  const { requiredBytes, availableBytes } = (await api.post({ ...spec, dryRun: true })).json;
  await api.finish({ files: [{ size: availableBytes - requiredBytes }] });
  expect((await api.finish(spec)).state).toBe('succeeded');
  expect((await settledDf(root)).available).toBeGreaterThanOrEqual(25 * MB);
});

test('with bigalloc, a small file is charged its whole cluster', async () => {
  const { api, root } = await serverOn(FILESYSTEMS['ext4 with bigalloc']());
  expect([
    (await api.volume()).allocationUnitBytes,
    (await api.post({ files: [{ size: '5KB', count: 1800 }] })).status,
  ]).toEqual([65_536, 507]);
  expect([
    (await api.finish({ fill: { usedPercent: 50, fileSize: '5KB' } })).state,
    (await settledDf(root)).percent,
  ]).toEqual(['succeeded', 50]);
});

test.each(['ENOSYS', 'EPERM'])('XFS stays the same mount where statx gives %s', async (errno) => {
  const root = await mounted(xfs(300));
  const script = `import errno, os, seccomp, sys
rules = seccomp.SyscallFilter(seccomp.ALLOW)
rules.add_rule(seccomp.ERRNO(errno.${errno}), "statx")
rules.load()
os.execv(sys.argv[1], sys.argv[1:])`;
  const env = { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: scratch() };
  const api = await listening(launchUnder('/usr/bin/python3', ['-c', script], env));
  for (let round = 0; round < 2; round++) {
    const { id, state } = await api.finish({ files: [{ size: 1 }] });
    expect(state).toBe('succeeded');
    expect((await api.remove(id)).status).toBe(204);
  }
});

test('a mount whose size is made up takes no fill to a target, and warns of its cache', async () => {
  const { api, root } = await serverOn(bucket(20));
  const warnings = [expect.stringMatching(/made-up size.*cache/)];
  for (const fill of [{ usedPercent: 50 }, { leaveFree: '1GB' }, { inodesPercent: 50 }])
    expect((await api.post({ fill, dryRun: true })).json).toMatchObject({
      status: 400,
      detail: expect.stringMatching(/made-up size.*fill.bytes/),
    });
  expect((await api.volume()).warnings).toEqual(warnings);
  expect(await api.finish({ fill: { bytes: '1MB' } })).toMatchObject({ state: 'succeeded', warnings });
  expect(await ballast(['generate', '1KB', '-o', root])).toMatchObject({ code: 0, stderr: warnings[0] });
});

test('ramfs says that its size is unknown, and a quota stands in for it', async () => {
  const { api, root, restart } = await serverOn(ramfs(), { BALLAST_RESERVE: '1MB' });
  const unknown = expect.stringMatching(/size of .* is unknown.*quota/);
  expect((await api.volume()).warnings).toEqual([unknown]);
  for (const spec of [{ files: [{ size: 1 }] }, { fill: { usedPercent: 50 } }])
    expect((await api.post(spec)).json).toMatchObject({ status: 507, detail: unknown });
  const generate = (...flags) => ballast(['generate', '1KB.txt', '--force', '-o', root, ...flags]);
  expect(await generate()).toMatchObject({ code: 3, stderr: unknown });
  expect(await generate('--quota', '1MB')).toMatchObject({ code: 0 });
  expect(await generate('--quota', '6KB')).toMatchObject({ code: 3 });

  const bounded = await restart('SIGKILL', () => ({ BALLAST_VOLUME_V_QUOTA: '10MB' }));
  expect(await bounded.volume()).toMatchObject({ totalBytes: 10 * MB, usedBytes: 4096, warnings: [] });
  expect((await bounded.post({ files: [{ size: '10MB' }] })).status).toBe(507);
  expect(await bounded.finish({ fill: { usedPercent: 50 } })).toMatchObject({
    state: 'succeeded',
    reached: { usedPercent: 50 },
  });
  expect(parseInt(await run('du', ['-sk', root])) / 1024).toBeCloseTo(4.95, 1);
});

test('a mount that can neither rename nor link is refused before anything is written', async () => {
  const { api, root } = await serverOn(limitedFuse(10, 'no-rename'));
  const detail = expect.stringContaining('cannot rename or link');
  expect((await api.post({ files: [{ size: '1MB' }] })).json).toMatchObject({ status: 400, detail });
  expect(await ballast(['generate', '1MB', '-o', root])).toMatchObject({ code: 2, stderr: detail });
  expect(readdirSync(root)).toEqual([]);
});

async function twoDatasets(options) {
  const volumes = (root) => ({ BALLAST_VOLUMES: `a=${root}/a,b=${root}/b` });
  return (await serverOn(zfsPool(256, ['a', 'b'], options), volumes)).api;
}

test('on ZFS, a file just past the record size is charged two records', async () => {
  const api = await twoDatasets();
  const spec = (count) => ({ volume: 'a', files: [{ size: '130KB', count }], sync: false });
  expect((await api.post(spec(1100))).status).toBe(507);
  expect(await api.finish(spec(750))).toMatchObject({ state: 'succeeded' });
});

test('the datasets of a ZFS pool share their space, while a job runs and before df shows its files', async () => {
  const api = await twoDatasets({ isSlow: true });
  const files = [{ size: '150MB' }];
  const { id } = await api.start({ volume: 'a', files });
  expect((await api.post({ volume: 'b', files })).status).toBe(507);
  expect(await api.ended(id)).toMatchObject({ state: 'succeeded' });
  expect((await api.volume(1)).availableBytes / MB).toBeLessThan(218 - 150);
});
