// state/ is the state folder and the volume of a released server that was killed in the middle of its work.
import { chmodSync, cpSync, readFileSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RECORD_VERSION } from '../../src/jobs/records/record.js';
import { Plan } from '../../src/plans/plan.js';
import { createInspector } from '../../src/volumes/mounts/inspect.js';
import { make } from '../support/content.js';
import { filesIn } from '../support/folders.js';
import { scratch, service } from '../support/fixtures.js';
import { until } from '../support/programs.js';

test('a state folder of format 1 opens whole, and its unfinished job resumes', async () => {
  const folder = scratch();
  cpSync('test/release/state/1', folder, { recursive: true });
  const [root, state] = [join(folder, 'volume'), join(folder, 'state')];
  const records = readdirSync(state)
    .sort()
    .map((name) => JSON.parse(readFileSync(join(state, name), 'utf8')));
  // git keeps no times, and a job knows its files by theirs.
  for (const { order, stamp } of records.filter(({ type }) => type === 'write')) {
    const seconds = (stamp + 0.5) / 1e6;
    for (const path of filesIn(root).filter((path) => path.startsWith(`${order.directory}/`)))
      utimesSync(join(root, path), seconds, seconds);
  }
  const idOf = (directory) => records.find(({ order }) => order.directory === directory).id;
  const api = await service({ BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: state });

  expect(await api.ended(idOf('running'))).toMatchObject({ state: 'succeeded', filesWritten: 3 });
  expect(await api.metric('ballast_bytes_total{destination="volume"')).toBeLessThan(2 * 2048);
  expect(readFileSync(join(root, 'running/file-2.txt'))).toEqual(make('2KB.txt', { seed: 'running/2' }));
  expect(await api.job(idOf('finished'))).toMatchObject({
    state: 'succeeded',
    filesWritten: 3,
    bytesWritten: 2500,
  });
  expect((await api.job(idOf('cancelled'))).state).toBe('cancelled');
  expect((await api.post(records[0].order.spec, { 'Idempotency-Key': 'first' })).json.id).toBe(
    idOf('finished'),
  );
  await until(() => !readdirSync(root).includes('expiring'));

  for (const directory of ['finished', 'running'])
    expect((await api.verify(idOf(directory))).state).toBe('succeeded');
  for (const directory of ['finished', 'running', 'cancelled']) await api.remove(idOf(directory));
  expect(readdirSync(root)).toEqual([]);
});

/**
 * git keeps neither the mount nor the times, so a copy is given those that the original had. This gives it the mount.
 * Its finished jobs end now, because the server prunes the record of a check a week after its end.
 */
function copyOfFormat(version) {
  const folder = scratch();
  cpSync(`test/release/state/${version}`, folder, { recursive: true });
  const root = join(folder, 'volume');
  const state = join(folder, 'state');
  const { identity } = createInspector()('default', root).mount;
  const replaced = { mount: identity, identity, path: root, finishedAt: new Date().toISOString() };
  const here = (key, value) => replaced[key] ?? value;
  const records = readdirSync(state).map((name) => {
    const stored = JSON.parse(readFileSync(join(state, name), 'utf8'), here);
    writeFileSync(join(state, name), JSON.stringify(stored));
    return stored;
  });
  return { root, state, records };
}

function restoreTimes(version, root) {
  const times = JSON.parse(readFileSync(`test/release/state/${version}/times.json`, 'utf8'));
  for (const [path, micros] of Object.entries(times))
    utimesSync(join(root, path), (micros + 0.5) / 1e6, (micros + 0.5) / 1e6);
}

test('a state folder of format 2 opens whole, and its unfinished job resumes', async () => {
  const { root, state, records } = copyOfFormat(2);
  const ids = {};
  for (const stored of records.filter(({ type }) => type === 'write')) {
    ids[stored.order.directory] = stored.id;
    for (const file of new Plan(stored.order).sample(9).filter(({ path }) => filesIn(root).includes(path))) {
      const seconds =
        (1e6 * (file.modified ?? Math.floor(stored.stamp / 1e6)) + (stored.stamp % 1e6) + 0.5) / 1e6;
      utimesSync(join(root, file.path), seconds, seconds);
    }
  }
  const api = await service({ BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: state });

  expect(await api.ended(ids.running)).toMatchObject({
    state: 'succeeded',
    filesWritten: 3,
    filesSkipped: 0,
  });
  expect(await api.metric('ballast_bytes_total{destination="volume"')).toBeLessThan(2 * 2048);
  expect((await api.call('/v1/jobs?state=succeeded')).json.jobs).toHaveLength(4);
  for (const id of Object.values(ids)) {
    expect((await api.verify(id)).state).toBe('succeeded');
    await api.remove(id);
  }
  expect(readdirSync(root)).toEqual([]);
});

test('a state folder of format 3 opens whole, and its unfinished advance resumes', async () => {
  const { root, state, records } = copyOfFormat(3);
  restoreTimes(3, root);
  const idOf = (type, directory) =>
    records.find((record) => record.type === type && record.order.directory === directory).id;
  const api = await service({ BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: state });

  const ids = [idOf('write', 'advancing'), idOf('write', 'advanced')];
  expect(await api.ended(ids[0])).toMatchObject({
    state: 'succeeded',
    generation: 2,
    filesWritten: 12,
    filesSkipped: 0,
  });
  expect(await api.job(ids[1])).toMatchObject({ generation: 1, changed: { add: 2, delete: 1 } });
  expect((await api.job(idOf('verify', 'advanced'))).verification).toMatchObject({ filesRead: 11 });
  expect((await api.advance(ids[1], 3)).state).toBe('succeeded');
  for (const id of ids) {
    expect((await api.verify(id, { compare: 'times' })).state).toBe('succeeded');
    await api.remove(id);
  }
  expect(readdirSync(root)).toEqual([]);
});

test('a state folder of format 4 opens whole, and its unfinished job and advance resume', async () => {
  const { root, state, records } = copyOfFormat(4);
  restoreTimes(4, root);
  for (const path of filesIn(root)) chmodSync(join(root, path), 0o644);
  const idOf = (directory) => records.find(({ order }) => order?.directory === directory).id;
  const api = await service({ BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: state });

  const whole = { state: 'succeeded', filesSkipped: 0 };
  expect(await api.ended(idOf('running'))).toMatchObject({ ...whole, filesWritten: 3 });
  expect(readFileSync(join(root, 'running/2.pdf'))).toEqual(
    make('3KB.pdf', { seed: 'running/2', revision: 3 }),
  );
  expect(await api.ended(idOf('advancing'))).toMatchObject({ ...whole, generation: 2, filesWritten: 12 });
  expect((await api.job(idOf('advanced'))).changed).toMatchObject({ stealth: 1, shrink: 1, recase: 1 });
  expect((await api.job(idOf('copy'))).verification).toMatchObject({ extra: 1, allowed: ['extra'] });
  expect(await api.advance(idOf('advanced'), 3)).toMatchObject(whole);
  for (const id of ['running', 'advancing', 'advanced'].map(idOf)) {
    expect(await api.verify(id)).toMatchObject({ state: 'succeeded', error: null });
    await api.remove(id);
  }
  expect(await api.job(idOf('skipping'))).toMatchObject({ filesWritten: 2, filesSkipped: 1 });
  await api.remove(idOf('skipping'));
  expect(filesIn(root)).toEqual(['skipping/file-2.txt']);
});

test('a job of format 3 whose ttl is 6M keeps the six minutes that it was accepted with', async () => {
  const { root, state, records } = copyOfFormat(3);
  const record = records.find(({ order }) => order?.directory === 'advancing');
  record.order.spec.ttl = '6M';
  writeFileSync(join(state, `job-${record.id}.json`), JSON.stringify(record));
  const api = await service({ BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: state });
  const { finishedAt, expiresAt } = await api.ended(record.id);
  expect(Date.parse(expiresAt) - Date.parse(finishedAt)).toBe(360_000);
});

test.each([1, 2, 3])('the records of format %i are converted once, and saved', async (format) => {
  const { root, state, records } = copyOfFormat(format);
  const { id } = records.find(
    ({ type, state, expiresAt }) => type === 'write' && state === 'succeeded' && !expiresAt,
  );
  await (await service({ BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: state })).job(id);
  expect(JSON.parse(readFileSync(join(state, `job-${id}.json`), 'utf8'))).toMatchObject({
    version: RECORD_VERSION,
    order: { revision: Math.min(format, 2) },
  });
});
