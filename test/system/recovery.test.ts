import {
  closeSync,
  linkSync,
  openSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { MB, make } from '../support/content.js';
import { filesIn, subfolder } from '../support/folders.js';
import { placesIn, scratch, server } from '../support/fixtures.js';
import { until } from '../support/programs.js';

const LARGE = { directory: 'a', seed: 's', files: [{ size: '1KB' }, { size: '4MB' }], rate: '2MB' };

async function interrupted(signal, env, spec = LARGE, headers = {}) {
  const api = await server(env);
  const { id } = (await api.post(spec, headers)).json;
  await until(async () => (await api.job(id)).bytesWritten > MB);
  await api.stop(signal);
  return id;
}

test.each(['SIGTERM', 'SIGKILL'])(
  'after %s, a job goes on from the middle of its file, and its key still finds it',
  async (signal) => {
    const { env, root } = placesIn(scratch());
    const headers = { 'Idempotency-Key': 'k' };
    const id = await interrupted(signal, env, LARGE, headers);
    const [part, ...whole] = filesIn(root);
    expect([part, whole]).toEqual([expect.stringMatching(/\.part$/), ['a/file-1.bin']]);
    const { size } = statSync(join(root, part));

    const api = await server(env);
    expect((await api.post(LARGE, headers)).json.id).toBe(id);
    expect(await api.ended(id)).toMatchObject({
      state: 'succeeded',
      filesWritten: 2,
      bytesWritten: 4 * MB + 1024,
    });
    expect(await api.metric('ballast_bytes_total{destination="volume"')).toBe(4 * MB - size);
    expect(filesIn(root)).toEqual(['a/file-1.bin', 'a/file-2.bin']);
    expect(readFileSync(join(root, 'a/file-2.bin')).equals(make('4MB', { seed: 's/2' }))).toBe(true);
  },
);

test('data that a power cut lost from an unfinished file is written again', async () => {
  const { env, root } = placesIn(scratch());
  const id = await interrupted('SIGKILL', env);
  const fd = openSync(join(root, filesIn(root)[0]), 'r+');
  writeSync(fd, Buffer.alloc(4096), 0, 4096, 900_000);
  closeSync(fd);
  const api = await server(env);
  await api.ended(id);
  expect((await api.verify(id)).state).toBe('succeeded');
});

test.each(['fail', 'skip', 'overwrite'])(
  'with ifExists %s, files that were touched, replaced or removed between two runs stop nothing, and only the removed is written',
  async (ifExists) => {
    const { env, root } = placesIn(scratch());
    const at = (number) => join(root, `a/file-${number}.bin`);
    const files = [{ size: '1KB', count: 4 }, { size: '3MB' }];
    const id = await interrupted('SIGTERM', env, { ...LARGE, files, ifExists });
    utimesSync(at(1), new Date(), new Date());
    writeFileSync(at(2), 'theirs');
    rmSync(at(3));
    const api = await server(env);
    const job = await api.ended(id);
    expect(job).toMatchObject({ state: 'succeeded', filesWritten: 3, filesSkipped: 2 });
    expect(job.warnings).toEqual(ifExists === 'skip' ? [] : [expect.stringMatching(/^2 files were touched/)]);
    expect(readFileSync(at(3))).toEqual(make('1KB', { seed: 's/3' }));
    await api.remove(id);
    expect([filesIn(root), readFileSync(at(2), 'utf8')]).toEqual([
      ['a/file-1.bin', 'a/file-2.bin'],
      'theirs',
    ]);
  },
);

test("a part that has been linked elsewhere is not written to, because that would change someone else's file", async () => {
  const { env, root } = placesIn(scratch());
  const id = await interrupted('SIGTERM', env);
  linkSync(join(root, filesIn(root)[0]), join(root, 'theirs'));
  const { size } = statSync(join(root, 'theirs'));
  const api = await server(env);
  expect([(await api.ended(id)).state, (await api.verify(id)).state]).toEqual(['succeeded', 'succeeded']);
  expect(statSync(join(root, 'theirs')).size).toBe(size);
});

test('a volume that has never been seen must exist at the start', async () => {
  const { env } = placesIn(scratch());
  const { code, stderr } = await ballast(['serve', '--port', '0', '--volumes', 'a=/no/such/mount'], { env });
  expect([code, stderr]).toEqual([2, expect.stringMatching(/BALLAST_VOLUMES.*not an existing folder/)]);
});

test('a ttl that ran out while the server was down is honoured', async () => {
  const { env, root } = placesIn(scratch());
  const first = await server(env);
  const { id } = await first.finish({ files: [{ size: 1 }], ttl: '1500ms' });
  await first.stop('SIGKILL');
  expect(filesIn(root)).toHaveLength(1);
  const api = await server(env);
  await until(async () => (await api.job(id)).filesRemovedAt);
  expect([readdirSync(root), (await api.job(id)).bytesOnDisk]).toEqual([[], 0]);
});

test('a job whose asset has changed fails with that cause, and can still be deleted', async () => {
  const folder = scratch();
  const { env, root } = placesIn(folder);
  env.BALLAST_ASSETS_DIR = subfolder(folder, 'assets');
  writeFileSync(join(folder, 'assets/list.txt'), 'red\ngreen\nblue\nblack');
  const id = await interrupted('SIGKILL', env, { ...LARGE, content: { kind: 'words', dictionary: 'list' } });
  writeFileSync(join(folder, 'assets/list.txt'), 'red\ngreen\nblue\nwhite');
  const api = await server(env);
  expect((await api.ended(id)).error).toEqual({
    code: 'asset_changed',
    detail: expect.stringContaining('list.txt'),
  });
  expect(filesIn(root)).toEqual(['a/file-1.txt']);
  await api.remove(id);
  expect(readdirSync(root)).toEqual([]);
});

test('a second server on the same state folder is refused', async () => {
  const { env } = placesIn(scratch());
  const first = await server(env);
  const { code, stderr } = await ballast(['serve', '--port', '0'], { env });
  expect([code, stderr]).toEqual([6, expect.stringContaining(`Another Ballast (process ${first.pid})`)]);
  expect((await first.finish({ files: [{ size: 1 }] })).state).toBe('succeeded');
});

test('the lock of a server in another container holds while it beats, and no longer', async () => {
  const { env, state } = placesIn(scratch());
  const lock = join(subfolder(state), 'lock-elsewhere-1-1-00');
  writeFileSync(lock, '');
  const heart = setInterval(() => utimesSync(lock, new Date(), new Date()), 100);
  const { code } = await ballast(['serve', '--port', '0'], { env }).finally(() => clearInterval(heart));
  expect(code).toBe(6);
  await server(env);
  expect(readdirSync(state)).not.toContain('lock-elsewhere-1-1-00');
});

test('a damaged record is set aside, one from a later release is left, and old ones without files are pruned', async () => {
  const { env, root, state } = placesIn(scratch());
  const first = await server(env);
  const ids = [];
  for (let i = 0; i < 6; i++) ids.push((await first.finish({ files: [{ size: 1 }] })).id);
  await first.stop();
  const [cut, gutted, later, oldAndGone, old, gone] = ids;
  const edit = (id, change) =>
    writeFileSync(join(state, `job-${id}.json`), change(readFileSync(join(state, `job-${id}.json`), 'utf8')));
  edit(cut, (text) => text.slice(0, 50));
  edit(gutted, (text) => JSON.stringify({ ...JSON.parse(text), order: null }));
  edit(later, (text) => text.replace(/"version":\d+/, '"version":99'));
  for (const id of [oldAndGone, old])
    edit(id, (text) => text.replace(/"finishedAt":"\d+/, '"missingSince":"2020-01-01","finishedAt":"2020'));
  for (const id of [oldAndGone, gone]) rmSync(join(root, id), { recursive: true });

  const api = await server(env);
  await until(() => api.output.includes('pruned'));
  expect((await api.call('/v1/jobs')).json.jobs.map(({ id }) => id)).toEqual([gone, old]);
  expect(api.output.match(/"level":"warn".*damaged job record/g)).toHaveLength(2);
  expect(readdirSync(state)).toEqual(
    expect.arrayContaining([`job-${cut}.json.damaged`, `job-${later}.json`]),
  );
});

test('a job that pauses in the middle of a file logs the bytes that it has written', async () => {
  const { env, root } = placesIn(scratch());
  const api = await server(env);
  const { id } = await api.start({ files: [{ size: '4MB' }], rate: '500KB' });
  await until(async () => (await api.job(id)).bytesWritten > 0);
  await api.stop();
  const entry = JSON.parse(api.output.split('\n').find((line) => line.includes('job paused')));
  expect(entry.bytesWritten).toBe(statSync(join(root, filesIn(root)[0])).size);
});
