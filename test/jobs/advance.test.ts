import {
  appendFileSync,
  linkSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { flipByte, parseLines, stateOf } from '../support/copies.js';
import { openService, scratch } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { changingJobs } from '../support/plans.js';
import { run, until } from '../support/programs.js';

const api = await openService();
afterAll(api.stop);

const succeeded = { state: 'succeeded', error: null };
const SPEC = {
  seed: 's',
  files: [
    { size: '20KB', count: 30 },
    { size: '20KB', count: 30, content: { kind: 'docx' } },
  ],
  changes: { add: 10, modify: 10, append: 20, rename: 10, touch: 10, delete: 10 },
  sync: false,
};

async function started(directory, fields) {
  const spec = { ...SPEC, directory, ...fields };
  const { id } = await api.finish(spec);
  const { url } = await api.set({ ...spec, generation: 1 });
  const rows = parseLines((await api.call(`${url}?format=changes`)).body);
  const pathOf = (change) =>
    rows.filter((row) => row.change === change).map(({ path, from }) => from ?? path);
  return { id, spec, rows, pathOf, at: (path) => join(api.root, path) };
}

test('advancing equals writing afresh, a set equals its job, and DELETE leaves nothing', async () => {
  const steps = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(changingJobs, steps, async (fields, steps) => {
      const spec = { ...fields, sync: false };
      let job = await api.finish({ ...spec, directory: 'advanced' });
      for (const step of steps) job = await api.advance(job.id, job.generation + step);
      const { generation } = job;
      const fresh = await api.finish({ ...spec, directory: 'fresh', generation });
      const set = await api.set({ ...spec, generation });
      const unpacked = scratch();
      await run('tar', ['-xC', unpacked], { input: (await api.call(`${set.url.slice(0, -1)}.tar`)).body });
      const { filesTotal, bytesTotal } = fresh;
      const [advanced, written] = ['advanced', 'fresh'].map((folder) => stateOf(join(api.root, folder)));
      const verdict = await api.verify(job.id, { directory: 'fresh', compare: 'times' });
      for (const { id } of [job, fresh, verdict]) await api.remove(id);

      expect(job).toMatchObject({
        ...succeeded,
        filesTotal,
        filesWritten: filesTotal,
        bytesTotal,
        bytesWritten: bytesTotal,
      });
      expect(advanced).toEqual(written);
      expect(stateOf(unpacked)).toEqual(written);
      expect([set, verdict]).toMatchObject([{ filesTotal, bytesTotal }, succeeded]);
      expect(readdirSync(api.root)).toEqual([]);
    }),
    { numRuns: 15 },
  );
});

test('an advance leaves unchanged files untouched, keeps inodes and old bytes, and counts what it did', async () => {
  const { id, rows, pathOf, at } = await started('inodes');
  const look = (path) => ({ ...statSync(at(path)), bytes: readFileSync(at(path)) });
  const before = Object.fromEntries(filesIn(api.root).map((path) => [path, look(path)]));
  const job = await api.advance(id);

  const unchanged = Object.keys(before).filter(
    (path) => !rows.some((row) => (row.from ?? row.path) === path),
  );
  expect(unchanged.map((path) => look(path).ctimeMs)).toEqual(unchanged.map((path) => before[path].ctimeMs));
  const inPlace = rows.filter(
    ({ change, path }) =>
      ['rename', 'touch'].includes(change) || (change === 'append' && path.endsWith('.bin')),
  );
  expect(inPlace.map(({ path }) => look(path).ino)).toEqual(
    inPlace.map(({ path, from }) => before[from ?? path].ino),
  );
  const keptBytes = (path) => {
    const old = before[path].bytes;
    return look(path).bytes.findIndex((byte, i) => byte !== old[i]);
  };
  expect(
    new Set(
      pathOf('append')
        .filter((path) => path.endsWith('.bin'))
        .map(keptBytes),
    ),
  ).toEqual(new Set([20_480]));
  const newBytes =
    12 * 20_480 + pathOf('append').reduce((sum, path) => sum + look(path).size - keptBytes(path), 0);
  expect(job).toMatchObject({ ...succeeded, generation: 1, warnings: [] });
  expect(job.changed).toEqual({
    add: 6,
    modify: 6,
    append: 12,
    rename: 6,
    touch: 6,
    delete: 6,
    stealth: 0,
    shrink: 0,
    recase: 0,
    newBytes,
  });
  await api.remove(id);
});

test("an advance keeps every file that someone else has changed or put in its way, and a snapshot's links", async () => {
  const { id, rows, pathOf, at } = await started('others');
  const edits = ['modify', 'append', 'rename', 'touch', 'delete'].map(pathOf);
  for (const [silent, edited] of edits) {
    flipByte(at(silent), 9000);
    appendFileSync(at(edited), 'mine');
  }
  const inTheWay = [pathOf('add')[0], rows.filter(({ from }) => from)[2].path];
  for (const path of inTheWay) writeFileSync(at(path), 'mine');
  const links = ['modify', 'append', 'touch'].map((change) => `others/${change}.link`);
  for (const [i, change] of ['modify', 'append', 'touch'].entries())
    linkSync(at(pathOf(change)[2]), at(links[i]));
  const theirs = [...edits.flatMap((paths) => paths.slice(0, 2)), ...inTheWay, ...links];
  const theirState = () => theirs.map((path) => stateOf(api.root)[path]);
  const before = theirState();

  const job = await api.advance(id);
  expect(job).toMatchObject({
    ...succeeded,
    warnings: [expect.stringMatching(/left as they were: 12, such as "others\//)],
  });
  expect(job.changed).toMatchObject({ add: 5, modify: 4, append: 10, rename: 5, touch: 4, delete: 4 });
  expect(theirState()).toEqual(before);
  await api.remove(id);
  expect(theirState()).toEqual(before);
  expect(filesIn(api.root)).toEqual(theirs.sort());
  rmSync(at('others'), { recursive: true });
});

test('a file that is edited while its new version is being written is kept', async () => {
  const { id } = await api.finish({
    directory: 'race',
    files: [{ size: '300KB' }],
    changes: { modify: 100 },
    rate: '400KB',
  });
  await api.act(id, 'advance');
  await until(() => filesIn(api.root).some((path) => path.endsWith('.part')));
  writeFileSync(join(api.root, 'race/file-1.bin'), 'mine');
  expect(await api.ended(id)).toMatchObject({
    ...succeeded,
    filesSkipped: 1,
    warnings: [expect.stringContaining('race/file-1.bin')],
  });
  expect(filesIn(api.root).map((path) => readFileSync(join(api.root, path), 'utf8'))).toEqual(['mine']);
  await api.remove(id);
  rmSync(join(api.root, 'race'), { recursive: true });
});

test.each(['advanced again', 'deleted'])('an advance that is cancelled halfway can be %s', async (ending) => {
  const { id, spec, pathOf, at } = await started('halfway', { rate: '1500KB' });
  rmSync(at(pathOf('touch')[0]));
  expect((await api.act(id, 'advance', { generation: 5 })).status).toBe(202);
  expect((await api.act(id, 'advance')).json).toMatchObject({
    status: 409,
    detail: expect.stringMatching(/is (queued|running)/),
  });
  await until(async () => (await api.job(id)).filesWritten > 10);
  expect((await api.cancel(id)).json.state).toBe('cancelled');
  if (ending === 'advanced again') {
    expect(await api.advance(id, 6)).toMatchObject({ ...succeeded, warnings: [] });
    const fresh = await api.finish({ ...spec, directory: 'fresh', generation: 6, rate: undefined });
    expect(stateOf(at('halfway'))).toEqual(stateOf(at('fresh')));
    await api.remove(fresh.id);
  }
  expect((await api.remove(id)).headers['x-ballast-warning']).toBeUndefined();
  expect(readdirSync(api.root)).toEqual([]);
});

test('an advance goes forwards only, needs changes, and takes no other fields', async () => {
  const { id } = await started('refusals', { generation: 3 });
  const plain = await api.finish({ files: [{ size: 1 }] });
  for (const [job, body, status, detail] of [
    [id, { generation: 3 }, 409, /at generation 3, and goes forwards only/],
    [id, { generation: 0 }, 409, /forwards only/],
    [id, { generation: 1001 }, 400, /generation must be <= 1000/],
    [id, { steps: 1 }, 400, /no field "steps"/],
    [plain.id, undefined, 409, /has no changes/],
  ])
    expect((await api.act(job, 'advance', body)).json).toMatchObject({
      status,
      detail: expect.stringMatching(detail),
    });
  const racing = await Promise.all([4, 4, 4].map((generation) => api.act(id, 'advance', { generation })));
  expect(racing.map(({ status }) => status).sort()).toEqual([202, 409, 409]);
  for (const job of [id, plain.id]) await api.remove(job);
  expect(readdirSync(api.root)).toEqual([]);
});
