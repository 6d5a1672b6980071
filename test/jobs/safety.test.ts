// A job stays in its volume, and harms nothing that it did not write.
import {
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { digestsIn, filesIn, subfolder } from '../support/folders.js';
import { scratch, service, sharedService } from '../support/fixtures.js';
import { until } from '../support/programs.js';

const api = await sharedService();

const THREE = { directory: 'a', name: '{index}', files: [{ size: 4, count: 3 }] };

test('no directory, name or prefix leaves the volume', async () => {
  const outside = scratch();
  symlinkSync(outside, join(api.root, 'link'));
  symlinkSync(outside, join(subfolder(api.root, 'real'), 'd1'));
  const attempts = [
    { directory: '..' },
    { directory: 'a/../../b' },
    { directory: outside },
    { directory: '..\\b' },
    { directory: 'link' },
    { directory: 'link/deeper' },
    { directory: 'real', tree: { depth: 1, fanout: 1 } },
    { directory: 'a\0b' },
    { directory: '.ballast' },
    { name: '../x' },
    { name: '..' },
    { name: '/x' },
    { prefix: '../' },
    { prefix: '.', name: '.' },
    { name: '' },
  ];
  for (const attempt of attempts)
    expect([attempt, (await api.post({ files: [{ size: 1 }], ...attempt })).json.code]).toEqual([
      attempt,
      'invalid_path',
    ]);
  expect([readdirSync(outside), readdirSync(api.root)]).toEqual([[], ['link', 'real']]);
});

test('a job cannot write into the state folder', async () => {
  const root = scratch();
  const api = await service({ BALLAST_VOLUMES: `a=${root}`, BALLAST_STATE_DIR: join(root, 'state') });
  expect((await api.post({ directory: 'state', files: [{ size: 1 }] })).json.detail).toMatch(/state folder/);
});

test('a folder that becomes a link is followed neither by the job, nor by its check, nor by its deletion', async () => {
  const outside = scratch();
  const { id } = await api.start({ ...THREE, files: [{ size: 100, count: 500 }], rate: 2000 });
  await until(async () => (await api.job(id)).filesWritten > 1);
  renameSync(join(api.root, 'a'), join(outside, 'a'));
  symlinkSync(join(outside, 'a'), join(api.root, 'a'));
  expect((await api.ended(id)).state).toBe('failed');
  const before = filesIn(outside);
  expect((await api.verify(id)).verification.missing).toBe(500);
  await api.remove(id);
  expect(before.length).toBeGreaterThan(1);
  expect(before.length).toBeLessThan(100);
  expect(filesIn(outside)).toEqual(before);
});

test('ifExists fails before anything is written, skips, or overwrites a link and not its target', async () => {
  const outside = scratch();
  writeFileSync(join(outside, 'precious'), 'mine');
  symlinkSync(join(outside, 'precious'), join(subfolder(api.root, 'a'), '2'));
  expect((await api.post(THREE)).json).toMatchObject({ status: 409, detail: expect.stringContaining('a/2') });
  expect(readdirSync(join(api.root, 'a'))).toEqual(['2']);

  const skipping = await api.finish({ ...THREE, ifExists: 'skip' });
  expect(skipping).toMatchObject({ state: 'succeeded', filesWritten: 2, filesSkipped: 1, bytesSkipped: 4 });
  expect((await api.manifest(skipping.id)).map(({ path }) => path)).toEqual(['a/1', 'a/3']);
  expect((await api.verify(skipping.id)).state).toBe('succeeded');

  const overwriting = await api.finish({ ...THREE, ifExists: 'overwrite' });
  expect([overwriting.filesWritten, (await api.verify(overwriting.id)).state]).toEqual([3, 'succeeded']);
  expect(readFileSync(join(outside, 'precious'), 'utf8')).toBe('mine');
  await api.remove(skipping.id);
  expect(filesIn(api.root)).toHaveLength(3);
});

test.each([
  ['a/4B/d1', { folderPerSize: true, name: 'd{index}' }],
  ['a/d1/4B', { tree: { depth: 1, fanout: 1 }, name: '{size}' }],
  ['d1/d1', { directory: '.', tree: { depth: 1, fanout: 1 }, name: 'd{index}' }],
])('a folder at the planned path %s refuses the job before it begins', async (path, fields) => {
  subfolder(api.root, path);
  expect((await api.post({ directory: 'a', files: [{ size: 4 }], ...fields })).json).toMatchObject({
    code: 'file_exists',
    detail: expect.stringContaining(path),
  });
});

test("of shares that are sent at the same moment, only one takes the preset's folder", async () => {
  const answers = await Promise.all(
    ['a', 'b', 'c', 'd'].map((seed) => api.post({ preset: 'share', totalSize: '1MB', seed })),
  );
  const refused = answers.filter(({ status }) => status !== 202);
  expect(refused.map(({ json }) => json.detail)).toEqual(
    Array(3).fill(expect.stringContaining("the preset's own folder")),
  );
});

test('a job whose directory has become a file can still be deleted', async () => {
  const { id } = await api.finish({ ...THREE, folderPerSize: true });
  renameSync(join(api.root, 'a'), join(api.root, 'moved'));
  writeFileSync(join(api.root, 'a'), 'theirs');
  expect([(await api.remove(id)).status, filesIn(api.root).length]).toEqual([204, 4]);
});

test('the old file stays until its replacement is whole', async () => {
  writeFileSync(join(subfolder(api.root, 'a'), '1'), 'old');
  const { id } = await api.start({ ...THREE, files: [{ size: '1MB' }], ifExists: 'overwrite', rate: '20KB' });
  await until(async () => (await api.job(id)).bytesWritten > 0);
  await api.remove(id);
  expect([filesIn(api.root), readFileSync(join(api.root, 'a/1'), 'utf8')]).toEqual([['a/1'], 'old']);
});

test('a file that appears while the job runs is not replaced', async () => {
  const { id } = await api.start({ ...THREE, files: [{ size: 1000, count: 3 }], rate: 1000 });
  await until(async () => (await api.job(id)).bytesWritten > 0);
  writeFileSync(join(api.root, 'a/3'), 'theirs');
  expect((await api.ended(id)).error.code).toBe('file_exists');
  expect([filesIn(api.root), readFileSync(join(api.root, 'a/3'), 'utf8')]).toEqual([
    ['a/1', 'a/2', 'a/3'],
    'theirs',
  ]);
});

test.each(['delete', 'ttl'])('%s removes only what the job wrote', async (how) => {
  const at = (name) => join(api.root, 'kept/a', name);
  writeFileSync(join(subfolder(api.root, 'kept/a'), '1'), 'skip');
  const { id } = await api.finish({
    ...THREE,
    directory: 'kept/a',
    files: [{ size: 4, count: 6 }],
    ifExists: 'skip',
    ...(how === 'ttl' && { ttl: '1s' }),
  });
  writeFileSync(at('2'), 'edit');
  writeFileSync(at('copy'), readFileSync(at('3')));
  renameSync(at('copy'), at('3'));
  writeFileSync(at('added'), 'more');
  const theirs = Object.entries(digestsIn(api.root)).filter(([path]) => !/[456]$/.test(path));
  if (how === 'delete') await api.remove(id);
  else await until(async () => (await api.job(id)).filesRemovedAt);
  expect(Object.entries(digestsIn(api.root))).toEqual(theirs);
});

test('deleting removes the folders that the job made, and no others', async () => {
  mkdirSync(join(api.root, 'old'));
  const { id } = await api.finish({
    directory: 'old/new',
    folderPerSize: true,
    tree: { depth: 2, fanout: 3 },
    files: [{ size: 1, count: 20 }],
  });
  await api.remove(id);
  expect(readdirSync(api.root, { recursive: true })).toEqual(['old']);
});

test('a file of zeros is not sparse', async () => {
  const { bytesOnDisk } = await api.finish({
    ...THREE,
    files: [{ size: '2MB' }],
    content: { kind: 'zeros' },
  });
  expect(statSync(join(api.root, 'a/1')).blocks).toBeGreaterThanOrEqual(4096);
  expect(bytesOnDisk).toEqual(2 ** 21);
});

test('a quota counts what the volume holds and what is promised', async () => {
  const api = await service({ BALLAST_VOLUME_DEFAULT_QUOTA: '1MB' });
  const fits = async (size) => (await api.post({ files: [{ size }], dryRun: true })).json.code ?? 'fits';
  writeFileSync(join(api.root, 'theirs'), Buffer.alloc(400 * 1024, 1));
  expect([await fits('550KB'), await fits('650KB')]).toEqual(['fits', 'quota_exceeded']);
  const { id } = await api.start({ files: [{ size: '400KB' }], rate: '40KB' });
  await until(async () => (await api.job(id)).bytesWritten > 80_000);
  expect([await fits('170KB'), await fits('240KB')]).toEqual(['fits', 'quota_exceeded']);
  await api.remove(id);
  const { quotaBytes, heldBytes, availableBytes } = await api.volume();
  expect([quotaBytes, heldBytes]).toEqual([2 ** 20, 400 * 1024]);
  // The rest of the 624 KB is for the job's folder and its record.
  expect(availableBytes / 1024).toSatisfy((kilobytes) => kilobytes > 590 && kilobytes <= 624);
  expect([await fits(availableBytes), await fits('625KB')]).toEqual(['fits', 'quota_exceeded']);
});

test("beside a job that writes in the volume's root, DELETE removes its folders, apart from those that the other needs", async () => {
  const finished = [
    await api.finish({ ...THREE, directory: 'a/b' }),
    await api.finish({ ...THREE, directory: 'd2' }),
  ];
  await api.start({
    directory: '.',
    tree: { depth: 1, fanout: 2 },
    files: [{ size: '1MB', count: 2 }],
    rate: '1KB',
  });
  await until(() => readdirSync(api.root).includes('d1'));
  for (const { id } of finished) await api.remove(id);
  expect(readdirSync(api.root).filter((name) => !name.startsWith('.ballast'))).toEqual(['d1', 'd2']);
});
