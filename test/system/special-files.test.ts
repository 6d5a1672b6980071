// Special files on real filesystems, as root and as another user.
import { chmodSync, existsSync, lstatSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TOKEN, ballast, listening } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { readingOf } from '../support/copies.js';
import { btrfs, exfat, ext4, tmpfs, xfs } from '../support/filesystems.js';
import { mounted, scratch, serverOn, service } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';
import { run, until } from '../support/programs.js';
import { launchAs } from '../support/wrappers.js';

const TRAITS = ['symlinks', 'hardLinks', 'sparse', 'modes', 'xattrs', 'folderTimes', 'owners'];
const SPEC = {
  seed: 's',
  directory: 'a',
  files: [{ size: '5KB', count: 9 }],
  fileTimes: { from: '2020-01-01', to: '2020-12-31' },
  specialFiles: TRAITS,
};
const succeeded = { state: 'succeeded', error: null, filesSkipped: 0, warnings: [] };
const namesIn = (root) => readdirSync(root).filter((name) => name !== 'lost+found');

describe.each(
  Object.entries({
    tmpfs: () => tmpfs(4),
    ext4: () => ext4(12),
    XFS: () => xfs(300),
    btrfs: () => btrfs(300),
  }),
)('on %s', (_, mounting) => {
  test('special files are what stat, getfattr and getfacl say, take no more than was promised, and go with the job', async () => {
    const { api, root } = await serverOn(mounting());
    const { requiredBytes } = (await api.post({ ...SPEC, dryRun: true })).json;
    expect([requiredBytes < 2 * MB, namesIn(root)]).toEqual([true, []]);
    const job = await api.finish(SPEC);
    expect(job).toMatchObject({ ...succeeded, filesWritten: job.filesTotal, bytesWritten: job.bytesTotal });
    const shell = async (script) =>
      (await run('bash', ['-ec', script], { cwd: join(root, 'a/special') })).trim();
    expect(await shell("stat -c '%a' modes/* | xargs")).toBe('755 600 555 444 2755 4644 1755');
    expect(await shell("stat -c '%u:%g' owners/* | xargs")).toBe('60901:60901 60903:60902 60902:60903');
    expect(await shell("find hard-links -type f -printf '%n\\n' | sort | xargs")).toBe('2 2 3 3 3');
    expect(await shell("date -ur folder-times/outer '+%F %T'")).toBe('2001-02-03 04:05:06');
    expect(await shell('getfacl -cn xattrs/acl.txt | xargs')).toBe(
      'user::rw- user:60901:r-- group::r-- mask::r-- other::---',
    );
    expect(await shell('getfattr -d -e hex xattrs/folder')).toMatch(
      /user.binary=0x00ff0a8000\nuser.empty=(0x|"")/,
    );
    expect(
      await shell('find symlinks -type l -exec realpath -qe --relative-to=. {} + | sort | xargs || true'),
    ).toBe('symlinks/linked-file.txt symlinks/linked-folder');
    expect(1024 * parseInt(await shell('du -sk ..'))).toBeLessThanOrEqual(requiredBytes);
    expect((await api.verify(job.id)).verification).toMatchObject({
      findings: [],
      checked: expect.arrayContaining(TRAITS),
    });
    expect([(await api.remove(job.id)).headers['x-ballast-warning'], namesIn(root)]).toEqual([undefined, []]);
  });
});

test('a job that is killed again and again among its special files ends with the same entries', async () => {
  const { api: first, root, restart } = await serverOn(ext4(30));
  await first.finish({ ...SPEC, directory: 'whole' });
  const { id } = await first.start({ ...SPEC, rate: '100KB' });
  let api = first;
  let interruptions = 0;
  await until(() => existsSync(join(root, 'a/special/symlinks/linked-file.txt')));
  for (const delayMs of fc.sample(fc.nat(700), { numRuns: 6, unbiased: true })) {
    interruptions += (await api.job(id)).state === 'running';
    api = await restart('SIGKILL');
    await until(async () => (await api.job(id)).state !== 'queued');
    await sleep(delayMs);
  }
  expect([await api.ended(id), interruptions > 1]).toMatchObject([succeeded, true]);
  expect(await readingOf(join(root, 'a'))).toEqual(await readingOf(join(root, 'whole')));
  await api.remove(id);
  expect(namesIn(root)).toEqual(['whole']);
});

test('a user who is not root writes, mends, advances and removes all but owners', async () => {
  const root = await mounted(tmpfs(20));
  const env = {
    BALLAST_VOLUMES: `v=${root}`,
    BALLAST_STATE_DIR: join(root, '.ballast/state'),
    BALLAST_TOKEN: TOKEN,
  };
  const api = await listening(launchAs(1000, env), TOKEN);
  expect((await api.post(SPEC)).json).toMatchObject({
    status: 400,
    detail: expect.stringMatching(/cannot make owners .* Ask for \[symlinks, /),
  });
  expect(namesIn(root)).toEqual(['.ballast']);
  const { id } = await api.finish({
    ...SPEC,
    specialFiles: true,
    changes: { modify: 50, delete: 50 },
    fileMode: '0400',
  });
  const changeTimes = () => run('find', [join(root, 'a/special'), '-printf', '%p %C@\n']);
  const before = await changeTimes();
  expect([await api.advance(id), await changeTimes()]).toMatchObject([succeeded, before]);
  for (const path of [
    'modes/read-only/inside.txt',
    'folder-times/outer/inner/inside.txt',
    'hard-links/trio-1.txt',
  ])
    rmSync(join(root, 'a/special', path));
  expect([await api.advance(id), await api.verify(id)]).toMatchObject([succeeded, succeeded]);
  await api.remove(id);
  expect(namesIn(root)).toEqual(['.ballast']);
});

test('shards that run together write what the whole job does, and each checks and removes its own', async () => {
  const [root, file] = [await mounted(tmpfs(20)), join(scratch(), 'job.json')];
  writeFileSync(file, JSON.stringify(SPEC));
  const fill = (...flags) => ballast(['fill', file, '--volume', root, ...flags]);
  const inShards = async (...flags) =>
    (await Promise.all([0, 1, 2].map((i) => fill('--shard', `${i}/3`, ...flags)))).map(({ code }) => code);
  expect([await inShards('--shared-volume'), (await fill('--directory', 'whole')).code]).toEqual([
    [0, 0, 0],
    0,
  ]);
  expect(await readingOf(join(root, 'a'))).toEqual(await readingOf(join(root, 'whole')));
  expect((await fill('--if-exists', 'reuse')).stdout).toMatch(/: 0 files.* and \d+ skipped/);
  chmodSync(join(root, 'a/special/modes/private.txt'), 0o644);
  writeFileSync(file, JSON.stringify({ ...SPEC, type: 'verify' }));
  expect(await inShards()).toEqual([4, 0, 0]);
  expect((await ballast(['fill', '--volume', root, '--remove', '--all'])).code).toBe(0);
  expect(namesIn(root)).toEqual([]);
});

test("removal follows no link, and leaves one that is no longer the job's", async () => {
  const api = await service();
  const outside = subfolder(scratch(), 'outside');
  writeFileSync(join(outside, 'inside.txt'), 'theirs');
  const { id } = await api.finish({ ...SPEC, specialFiles: ['symlinks'] });
  const link = join(api.root, 'a/special/symlinks/to-folder');
  await run('ln', ['-sfn', outside, link]);
  expect((await api.remove(id)).headers['x-ballast-files-left']).toBe('1');
  expect([lstatSync(link).isSymbolicLink(), readdirSync(outside)]).toEqual([true, ['inside.txt']]);
});

test('exFAT refuses the traits that it cannot hold before anything is written, and a set refuses all', async () => {
  const { api, root } = await serverOn(exfat(20));
  expect((await api.post(SPEC)).json.detail).toMatch(
    /cannot make symlinks and hardLinks and sparse and modes and xattrs and owners .*\[folderTimes\]/,
  );
  expect(namesIn(root)).toEqual([]);
  expect(await api.finish({ ...SPEC, specialFiles: ['folderTimes'] })).toMatchObject(succeeded);
  expect((await api.set(SPEC)).detail).toContain('A set has no special files');
});

test("the manifest has each entry's trait, and sha256sum agrees with its checksums", async () => {
  const api = await service();
  const { id } = await api.finish(SPEC);
  const rows = await api.manifest(id);
  expect(rows.find(({ path }) => path.endsWith('to-file'))).toEqual({
    path: 'a/special/symlinks/to-file',
    bytes: 0,
    trait: 'symlinks',
    target: 'linked-file.txt',
  });
  expect(rows.filter(({ url, target }) => !url && !target).map(({ trait }) => trait)).toEqual(
    Array(4).fill('sparse'),
  );
  const input = (await api.call(`/v1/jobs/${id}/manifest?format=sha256sum`)).body;
  const lines = (await run('sha256sum', ['--strict', '-c'], { input, cwd: join(api.root, 'a') }))
    .trim()
    .split('\n');
  expect(lines).toHaveLength(rows.length - 6);
});
