import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../../src/content/engine.js';
import { literal } from '../../src/content/core/piece.js';
import { Rebuildable } from '../../src/http/memory/rebuildable.js';
import { Sets } from '../../src/sets/sets.js';
import { KB, MB, engine, read } from '../support/content.js';
import { SCHEMAS, agedShare, columnsOf, manySchemas } from '../support/costly.js';
import { crowdOf } from '../support/crowd.js';
import { server, service } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const SLOW = 'rate=200B/s';
const SMALL_HEAP = { flags: ['--max-old-space-size=100'] };
const usedBytes = (api) => api.metric('ballast_memory_used_bytes');

function crowd(api, count, requestOf) {
  const started = crowdOf(api.url, count, requestOf);
  onTestFinished(started.leave);
  return started;
}

function spyOn(object, method) {
  const spy = vi.spyOn(object, method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test.each(['1', '2'])(
  'with %s workers, a full budget refuses transfers and nothing else, until the crowd has left',
  async (BALLAST_WORKERS) => {
    const api = await server({ BALLAST_WORKERS }, SMALL_HEAP);
    const budget = await api.metric('ballast_memory_budget_bytes');
    // A long URL counts for much, so that a small crowd is enough.
    const path = `/v1/content/1GB?${SLOW}&_=${'x'.repeat(60_000)}`;
    const count = Math.ceil(budget / (400 * KB));
    const { answers, leave } = crowd(api, count, () => ({ path }));
    const { 200: served, 503: refused } = await answers;
    expect([served + refused, served > count / 2]).toEqual([count, true]);
    expect((await usedBytes(api)) / budget).toSatisfy((share) => share > 0.85 && share <= 1);

    // The connections that were refused have left room for a few more.
    const late = [];
    do late.push(await fetch(api.url + path));
    while (late.at(-1).ok && late.length < 20);
    const refusal = late.pop();
    expect([refusal.status, refusal.headers.get('retry-after')]).toEqual([503, '1']);
    const json = await refusal.json();
    expect(json.code).toBe('too_many_streams');
    expect(json.detail).toContain('memory budget');
    for (const route of ['/healthz', '/readyz', '/v1/jobs', '/v1/volumes'])
      expect((await api.call(route)).status).toBe(200);

    await Promise.all([leave(), ...late.map(({ body }) => body.cancel())]);
    await until(async () => (await usedBytes(api)) < 100 * KB);
    expect((await api.call('/v1/content/1MB.pptx')).status).toBe(200);
  },
);

test('costly tables are refused while plain downloads go on, and one that can never fit says so', async () => {
  const api = await server({}, SMALL_HEAP);
  const tableOf = (i) =>
    `/v1/content/9MB.csv?schema=${columnsOf(400, (column) => `int(-99999${i}..99999${column})`)}`;
  const { 200: served, 503: refused } = await crowd(api, 30, (i) => ({ path: `${tableOf(i)}&${SLOW}` }))
    .answers;
  expect([served + refused, served > 0]).toEqual([30, true]);
  expect((await api.call(tableOf('0'.repeat(3)))).status).toBe(503);
  expect((await api.call('/v1/content/1MB.pdf')).status).toBe(200);

  const fresh = await server({}, SMALL_HEAP);
  const files = Array.from({ length: 100 }, (_, i) => ({ size: i + 1, count: 9e5 + 77 * i }));
  const { url } = await fresh.set({ files, folderPerSize: true, tree: { shape: 'natural' } });
  expect((await fresh.call(url)).json).toMatchObject({
    status: 503,
    detail: expect.stringContaining('a higher memory limit'),
  });
});

test('the names in a form count as they come', async () => {
  const api = await service();
  const part = `--b\r\nContent-Disposition: form-data; name="f"; filename="${'n'.repeat(10_000)}"\r\n\r\nx\r\n`;
  const head =
    'PUT /v1/sink HTTP/1.1\r\nHost: a\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: 9999999\r\n\r\n';
  const socket = await rawRequest(api.url, head + part.repeat(100));
  await until(async () => (await usedBytes(api)) > 2 * MB);
  socket.destroy();
  await until(async () => (await usedBytes(api)) < 100 * KB);
});

test('slow readers share one recipe whatever their size and seed, and hold no body', async () => {
  const api = await service();
  const preparings = spyOn(Engine.prototype, 'prepare');
  const schema = SCHEMAS['500 columns of text'];
  const { answers } = crowd(api, 40, (i) => ({
    path: `/v1/content/${1e8 + i}.xlsx?schema=${schema}&seed=${i}&${SLOW}`,
  }));
  expect([await answers, preparings.mock.calls.length]).toEqual([{ 200: 40 }, 1]);
  const { sharedBytes } = engine.recipe({ kind: 'xlsx', schema });
  await until(async () => (await usedBytes(api)) < sharedBytes + 40 * 200 * KB);
  expect(await usedBytes(api)).toBeGreaterThan(sharedBytes);
});

test('a set is opened once for all who ask, and no further when they have left', async () => {
  const api = await service();
  const { url } = await api.set(manySchemas('s'));
  const { open } = Sets.prototype;
  let [steps, isHeld] = [0, true];
  const openings = spyOn(Sets.prototype, 'open').mockImplementation(function* (token) {
    for (; isHeld; steps++) yield;
    return yield* open.call(this, token);
  });
  const { leave } = crowd(api, 20, () => ({ path: url }));
  await until(async () => (await usedBytes(api)) > 20 * 100 * KB);
  await leave();
  await until(async () => (await usedBytes(api)) < 100 * KB);
  const stepsAtLeaving = steps;
  await api.call('/v1/content/9MB');
  expect([openings.mock.calls.length, steps > 0, steps]).toEqual([1, true, stepsAtLeaving]);

  isHeld = false;
  expect(await crowd(api, 20, () => ({ path: url })).answers).toEqual({ 200: 20 });
  expect(openings).toHaveBeenCalledTimes(2);
});

test('an opening that fails or is left does not hold up those behind it', async () => {
  const api = await service();
  const wide = `/v1/content/9MB.csv?schema=${SCHEMAS['1,000 different numbers']}`;
  const left = await Promise.all(
    [1, 2, 3].map((i) => rawRequest(api.url, getRequest(wide.replace('c0', `r${i}`)))),
  );
  const calls = ['a:nothing', 'id,name'].map((schema) => api.call(`/v1/content/3rows.csv?schema=${schema}`));
  for (const socket of left) socket.resetAndDestroy();
  expect((await Promise.all(calls)).map(({ status }) => status)).toEqual([400, 200]);
});

test.each([
  ['pptx', {}],
  ['docx', { picture: 'card', pages: 40 }],
  ['parquet', { schema: SCHEMAS['50 columns of text'] }],
])('a slow reader of a %s gets the same bytes as any other', async (kind, options) => {
  const api = await service();
  const query = new URLSearchParams({ ...options, rate: '300KB' });
  const { body } = await api.call(`/v1/content/400KB.${kind}?${query}`);
  expect(body.equals(read(engine.open(`400KB.${kind}`, options)))).toBe(true);
});

test.each(['.tar', '/?format=changes', '/?format=sha256sum'])(
  '%s of 100 million files, after a billion deletions, begins',
  async (end) => {
    const api = await service();
    const { url } = await api.set(agedShare('s'));
    expect(await crowd(api, 1, () => ({ path: url.slice(0, -1) + end })).answers).toEqual({ 200: 1 });
  },
);

/** Reads a heavy body of known bytes, with a budget that has room to keep it or has none. */
function heavyBody(hasRoom) {
  const bytes = read(engine.open('200KB'));
  const kept = new Map();
  const budget = {
    keep: (owner, body) => hasRoom && kept.set(owner, body),
    keptFor: (owner) => kept.get(owner),
    drop: (owner) => kept.delete(owner),
  };
  const build = vi.fn(() => literal(bytes));
  const body = new Rebuildable(budget, bytes.length, MB, build);
  const isRight = (offset, wanted) => {
    const target = Buffer.alloc(Math.min(wanted, bytes.length - offset));
    body.fill(target, offset);
    return target.equals(bytes.subarray(offset, offset + target.length));
  };
  return { size: bytes.length, kept, build, isRight };
}

test('a body that is built again gives the right bytes for any reads', () => {
  const reads = fc.array(
    fc.tuple(
      fc.option(fc.nat(200 * KB - 1), { freq: 2 }),
      fc.oneof(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 70_000 })),
    ),
  );
  fc.assert(
    fc.property(fc.boolean(), reads, (hasRoom, steps) => {
      const { size, isRight } = heavyBody(hasRoom);
      let next = 0;
      return steps.every(([offset, length]) => {
        const at = offset ?? next % size;
        next = at + length;
        return isRight(at, length);
      });
    }),
  );
});

test.each([
  [100, false, 7],
  [8 * KB, false, 7],
  [8 * KB, true, 1],
])(
  'read %i bytes at a time, with room: %s, a body is built %i times and then let go',
  (length, hasRoom, builds) => {
    const { size, kept, build, isRight } = heavyBody(hasRoom);
    for (let offset = 0; offset < size; offset += length) expect(isRight(offset, length)).toBe(true);
    expect([build.mock.calls.length, kept.size]).toEqual([builds, 0]);
  },
);
