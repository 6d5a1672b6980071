// ifExists: reuse.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedService } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';

const api = await sharedService();

const specOf = (count, fields) => ({
  directory: 'a',
  seed: 's',
  files: [{ size: '200KB', count }],
  ...fields,
});
const REUSE = { ifExists: 'reuse' };

test('planned files are kept, listed and checked, and stay when the job is deleted', async () => {
  await api.finish(specOf(3));
  const { ino } = statSync(join(api.root, 'a/file-1.bin'));
  const job = await api.finish(specOf(5, REUSE));
  expect(job).toMatchObject({ state: 'succeeded', filesWritten: 2, filesSkipped: 3, warnings: [] });
  expect([(await api.manifest(job.id)).length, (await api.verify(job.id)).verification.filesRead]).toEqual([
    5, 5,
  ]);
  expect((await api.remove(job.id)).headers['x-ballast-warning']).toBeUndefined();
  expect([filesIn(api.root).length, statSync(join(api.root, 'a/file-1.bin')).ino]).toEqual([3, ino]);
});

test('a file with another seed is a 409, and one wrong byte in the middle fails the job', async () => {
  await api.finish(specOf(3));
  expect((await api.post(specOf(5, { ...REUSE, seed: 'other' }))).json).toMatchObject({
    status: 409,
    code: 'file_exists',
  });
  const path = join(api.root, 'a/file-2.bin');
  const bytes = readFileSync(path);
  bytes[100_000] ^= 1;
  writeFileSync(path, bytes);
  expect((await api.finish(specOf(5, REUSE))).error).toEqual({
    code: 'file_exists',
    detail: expect.stringMatching(/file-2.bin.*not the planned file/),
  });
  expect(readFileSync(path)).toEqual(bytes);
});

test('an advance changes reused files too, and fails on one that someone has changed', async () => {
  const changes = { modify: 20, append: 20, rename: 20, touch: 20, delete: 20 };
  await api.finish(specOf(10, { changes }));
  const { id } = await api.finish(specOf(10, { changes, ...REUSE }));
  expect(await api.advance(id)).toMatchObject({ state: 'succeeded', warnings: [] });
  expect((await api.verify(id, { directory: 'a', compare: 'times' })).state).toBe('succeeded');
  for (const path of filesIn(api.root)) writeFileSync(join(api.root, path), 'mine');
  expect((await api.advance(id)).error.code).toBe('file_exists');
});
