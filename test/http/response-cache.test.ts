// From its third time on, a small download takes the quick path. Nobody may be able to tell.
import { expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../../src/content/engine.js';
import { Transfers } from '../../src/http/transfer/transfers.js';
import { engine } from '../support/content.js';
import { server, service } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const PATH = '/v1/content/1KB';

async function times(count, call) {
  const answers = [];
  while (answers.length < count) {
    const { status, headers, body } = await call();
    answers.push({ status, headers: Object.entries({ ...headers, date: '' }), body: body.toString('hex') });
  }
  return answers;
}

test.each(['1', '2'])(
  'with %s workers, the quick and the full path answer alike, and are counted alike',
  async (BALLAST_WORKERS) => {
    const api = await server({ BALLAST_WORKERS });
    const names = [
      ...engine.describeKinds().map(({ name }) => `20KB?kind=${name}`),
      '0',
      '20KB?filename=%C3%A9.pdf&maxAge=1h',
    ];
    for (const name of names) {
      const answers = await times(6, () => api.call(`/v1/content/${name}`));
      expect(answers).toEqual(Array(6).fill({ ...answers[0], status: 200 }));
    }
    await until(
      async () =>
        (await api.metric('ballast_requests_total{operation="GET /v1/content/{name}",status="200"')) ===
        6 * names.length,
    );
    expect([await api.metric('ballast_bytes_total'), await api.metric('ballast_open_streams')]).toEqual([
      6 * (names.length - 1) * 20_480,
      0,
    ]);
  },
);

test('from its third time on, a URL is answered without the app, also with a new seed', async () => {
  const { url } = await service();
  const openings = vi.spyOn(Engine.prototype, 'order');
  const routings = vi.spyOn(Transfers.prototype, 'send');
  onTestFinished(() => vi.restoreAllMocks());
  for (const seed of 'aaaab') await (await fetch(`${url}${PATH}?seed=${seed}`)).arrayBuffer();
  expect(routings).toHaveBeenCalledTimes(2);
  expect(openings).toHaveBeenCalledTimes(3);
});

test('a new seed is answered alike by the quick path, and by a server that has none', async () => {
  const [quick, full] = [await server(), await server({ BALLAST_LOG_LEVEL: 'debug' })];
  const names = [
    ...engine.describeKinds().map(({ name }) => `8KB?kind=${name}&seed=SEED`),
    '1KB?seed=SEED&filename=%C3%A9.pdf&maxAge=1h',
    '1KB?filename=a%26seed%3D1&seed=SEED&cb=1',
    '1KB?cb=seed=SEED',
    '3rows.csv?seed=SEED',
    '4KB?dedupe=3&block=512&seed=SEED',
  ];
  for (const name of names) {
    for (const seed of ['1', '2', '3', 'a-B_c', '3', '007', 'a+b', '%C3%A9', '4&seed=5', '']) {
      const path = `/v1/content/${name.replace('SEED', seed)}`;
      expect(await times(1, () => quick.call(path)), path).toEqual(await times(1, () => full.call(path)));
    }
  }
  const fresh = await times(2, () => quick.call('/v1/content/8KB?kind=random&seed=random'));
  expect(fresh[0].body).not.toBe(fresh[1].body);
});

test('a kept URL still has ranges, conditions, the check of Host, and the limit on streams', async () => {
  const api = await server({ BALLAST_MAX_STREAMS: '1' });
  await times(3, () => api.call(PATH));
  const statuses = [];
  for (const headers of [
    { Range: 'bytes=0-1' },
    { 'If-None-Match': '*' },
    { 'If-Match': '"x"' },
    { Host: 'a b' },
    { Expect: 'tea' },
  ])
    statuses.push((await api.call(PATH, { headers })).status);
  const socket = await rawRequest(api.url, getRequest('/v1/content/1GB'), { reads: false });
  await until(async () => (await api.metric('ballast_open_streams')) === 1);
  expect([...statuses, (await api.call(PATH)).status]).toEqual([206, 304, 412, 400, 417, 503]);
  socket.destroy();
});

test('an answer that may differ is never kept, and neither is one that needs a token', async () => {
  const api = await server();
  const fresh = await times(4, () => api.call(`${PATH}?seed=random`));
  expect(new Set(fresh.map(({ body }) => body)).size).toBe(4);
  const draws = await times(100, () => api.call(`${PATH}?status=500&failRate=0.3`));
  expect(draws.slice(40).some(({ status }) => status === 500)).toBe(true);

  const guarded = await server({ BALLAST_TOKEN: 'secret', BALLAST_PRIVATE: 'true' });
  const allowed = await times(3, () => guarded.call(PATH, { headers: { Authorization: 'Bearer secret' } }));
  expect([allowed[2].status, (await fetch(guarded.url + PATH)).status]).toEqual([200, 401]);
});
