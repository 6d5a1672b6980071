// Failures, caching, compression and shaped uploads. test/system/rigs.test.ts has the same with other people's clients.
import { gunzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { Attempts } from '../../src/server/attempts.js';
import { KB, MB, make } from '../support/content.js';
import { openService, service } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const api = await openService();
afterAll(api.stop);

const DOWNLOADS = [
  '/v1/content/1000?',
  '/bytes/1000?',
  '/stream-bytes/1000?',
  '/range/1000?',
  '/drip?numbytes=1000&',
  '/__down?bytes=1000&',
  '/garbage?ckSize=1&',
  '/getIP?',
];
const UPLOADS = ['/v1/sink?', '/v1/sink/?', '/v1/sink/a.bin?', '/__up?', '/empty.php?'];
const upload = (path, bytes = 1000) => api.call(path, { method: 'POST', body: Buffer.alloc(bytes) });
const ask = (route, query) => (UPLOADS.includes(route) ? upload(route + query) : api.call(route + query));

async function timed(work) {
  const startMs = performance.now();
  return { ...(await work()), ms: performance.now() - startMs };
}

test.each([...DOWNLOADS, ...UPLOADS])(
  '%s honours a status, a delay and a fault, and refuses what is wrong by name',
  async (route) => {
    const { status, headers, json, ms } = await timed(() =>
      ask(route, 'status=429&retryAfter=1500ms&delay=100ms'),
    );
    expect(status).toBe(429);
    expect(headers['retry-after']).toBe('2');
    expect(headers['cache-control']).toBe('no-store');
    expect(json.code).toBe('requested_status');
    expect(ms).toBeGreaterThan(95);
    const broken = await ask(route, 'fault=reset&faultAt=1').catch(() => ({ complete: false }));
    expect(broken.complete).toBe(false);
    expect((await ask(route, 'rate=1GB&status=500&failRate=0')).status).toBe(200);
    const wrong = [
      'rate=banana',
      'delay=2h',
      'jitter=x',
      'fault=melt',
      'faultAt=1',
      'faultAt=9GB&fault=reset',
      'status=200',
      'retryAfter=1',
      'failRate=0.5',
      'failRate=2&status=500',
      'failFirst=1&status=500',
      'attempt=k',
      'status=500&fault=reset',
      'maxAge=x',
      'encoding=br',
    ];
    for (const query of wrong)
      expect([query, (await ask(route, query)).json]).toMatchObject([
        query,
        { status: 400, detail: expect.stringContaining(query.split('=')[0]) },
      ]);
  },
);

test("a download's options are refused on an upload, and a parameter that means nothing is pointed out", async () => {
  for (const query of ['chunked=true', 'maxAge=1h', 'encoding=gzip', 'fault=corrupt'])
    expect((await upload(`/v1/sink?${query}`)).status).toBe(400);
  expect([
    (await api.call('/bytes/9?maxAge=1h')).status,
    (await api.call('/drip?rate=1KB&duration=1')).status,
  ]).toEqual([400, 400]);
  const answers = [
    await upload('/v1/sink?rat=1KB'),
    await api.call('/bytes/9?rat=1KB'),
    await api.call('/__down?bytes=1&measId=7'),
  ];
  expect(answers.map(({ status, headers }) => [status, headers['x-ballast-warning']])).toEqual([
    [200, expect.stringContaining('"rat"')],
    [200, expect.stringContaining('"rat"')],
    [200, undefined],
  ]);
  const verified = await api.call('/v1/verify/9?status=503&maxAge=1h&failFirst=1&attempt=k&rate=1', {
    method: 'PUT',
    body: make(9),
  });
  expect(verified.status).toBe(200);
});

test('failFirst fails that many requests for each key, and failRate about that share', async () => {
  const statuses = [];
  for (const key of 'aabab')
    statuses.push((await api.call(`/v1/content/9?status=503&failFirst=2&attempt=${key}`)).status);
  expect(statuses).toEqual([503, 503, 503, 200, 503]);
  let failures = 0;
  for (let i = 0; i < 300; i++)
    failures += (await api.call('/v1/content/9?status=500&failRate=0.3')).status === 500;
  expect(failures).toSatisfy((count) => count > 45 && count < 135);
});

test('attempt keys expire, and are bounded', () => {
  let nowMs;
  const attempts = new Attempts({ now: () => nowMs });
  const countAt = (ms) => ((nowMs = ms), attempts.count('a'));
  expect([1000, 600_000, 1_199_000, 1_799_001].map(countAt)).toEqual([1, 2, 3, 1]);
  for (let i = 0; i < 100_000; i++) attempts.count(String(i));
  expect([attempts.count('99999'), attempts.count('a')]).toEqual([2, 1]);
});

test('jitter spreads the delay', async () => {
  const times = await Promise.all(
    Array.from(
      { length: 30 },
      async () => (await timed(() => api.call('/v1/content/9?delay=500ms&jitter=400ms'))).ms,
    ),
  );
  expect(Math.min(...times)).toBeGreaterThan(95);
  expect(Math.max(...times) - Math.min(...times)).toBeGreaterThan(300);
});

test('only maxAge lets a cache keep content, and gives it a date to ask by', async () => {
  const cacheOf = async (query) => {
    const { headers } = await api.call(`/v1/content/9?${query}`);
    return [headers['cache-control'], headers['last-modified']];
  };
  const date = 'Wed, 01 Jan 2020 00:00:00 GMT';
  expect([await cacheOf(''), await cacheOf('maxAge=1h')]).toEqual([
    ['no-transform', undefined],
    ['public, max-age=3600, no-transform', date],
  ]);
  for (const query of ['rate=1GB', 'delay=1ms', 'status=500&failRate=0', 'seed=random'])
    expect(await cacheOf(`maxAge=1h&${query}`)).toEqual(['no-store, no-transform', undefined]);
  const statusWith = async (headers, query = 'maxAge=1h') =>
    (await api.call(`/v1/content/9?${query}`, { headers })).status;
  expect([
    await statusWith({ 'If-Modified-Since': date }),
    await statusWith({ 'If-Modified-Since': date }, ''),
    await statusWith({ 'If-Unmodified-Since': 'Tue, 01 Jan 2019 00:00:00 GMT' }),
    await statusWith({ 'If-Range': date, Range: 'bytes=1-' }),
  ]).toEqual([304, 200, 412, 206]);
});

test.each(['0', '1', '300001.txt', '1MB.bin'])(
  'encoding=gzip sends %s compressed, whole and under a tag of its own',
  async (name) => {
    const { status, headers, body } = await api.call(`/v1/content/${name}?encoding=gzip`, {
      headers: { Range: 'bytes=0-0' },
    });
    expect(status).toBe(200);
    expect(gunzipSync(body).equals(make(name))).toBe(true);
    expect(headers).toMatchObject({
      'content-encoding': 'gzip',
      'transfer-encoding': 'chunked',
      'accept-ranges': 'none',
    });
    if (name.endsWith('txt')) expect(body.length).toBeLessThan(200_000);
    const statusWith = async (query) =>
      (await api.call(`/v1/content/${name}?${query}`, { headers: { 'If-None-Match': headers.etag } })).status;
    expect([await statusWith('encoding=gzip'), await statusWith('')]).toEqual([304, 200]);
  },
);

test('an upload is read no faster than its rate, and its delay is no part of its time', async () => {
  const { json, ms } = await timed(() => upload('/v1/sink?rate=1MB&delay=400ms', MB / 2));
  expect(json.bytes).toEqual(MB / 2);
  expect(json.bytesPerSecond).toBeLessThan(1.02 * MB);
  expect(ms - 1000 * json.seconds).toBeGreaterThan(390);
  expect((await timed(() => api.call('/bytes/300?rate=1KB/s'))).ms).toBeGreaterThan(280);
});

test.each(['reset', 'truncate', 'stall'])(
  'fault=%s breaks an upload at its offset, with no answer, and frees its slot',
  async (fault) => {
    const own = await service();
    const head = `PUT /v1/sink?fault=${fault}&faultAt=200KB HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${MB}\r\n\r\n`;
    const socket = await rawRequest(own.url, head + 'x'.repeat(100 * KB));
    const errors = [];
    socket.on('error', ({ code }) => errors.push(code));
    await until(async () => (await own.metric('ballast_received_bytes_total')) === 100 * KB);
    expect(socket.destroyed).toBe(false);
    socket.write('x'.repeat(400 * KB));
    await until(async () => (await own.metric('ballast_received_bytes_total')) > 200 * KB);
    if (fault === 'stall') socket.resetAndDestroy();
    await socket.ended;
    expect(socket.received).toBe('');
    expect(errors.length).toEqual(Number(fault === 'reset'));
    expect(await own.metric('ballast_received_bytes_total')).toBeLessThan(300 * KB);
    await until(async () => (await own.metric('ballast_open_streams')) === 0);
  },
);

test('a fault past the end of an upload of unknown length is reported', async () => {
  const { json } = await api.call('/v1/sink?fault=reset&faultAt=1MB', {
    method: 'PUT',
    body: 'abc',
    headers: { 'Transfer-Encoding': 'chunked' },
  });
  expect(json.detail).toMatch(/ended after 3 bytes/);
});

test.each(['5MB', '9?delay=600ms'])(
  'a client that shuts down its sending side gets all of %s',
  async (name) => {
    const socket = await rawRequest(api.url, '');
    socket.allowHalfOpen = true;
    socket.end(getRequest(`/v1/content/${name}`));
    await socket.ended;
    expect(socket.received.endsWith(make(name.split('?')[0]).toString('latin1'))).toBe(true);
  },
);

test('a client that closes its socket during a delay or a stall frees its slot', async () => {
  const own = await service();
  const sockets = await Promise.all(
    ['delay=1h', 'fault=stall'].map((query) => rawRequest(own.url, getRequest(`/v1/content/9?${query}`))),
  );
  await until(async () => (await own.metric('ballast_open_streams')) === 2 && sockets[1].received);
  for (const socket of sockets) socket.destroy();
  await until(async () => (await own.metric('ballast_open_streams')) === 0, 10_000);
});

test("/drip's first byte comes before its first pause, and booleans may be capitalised", async () => {
  const socket = await rawRequest(api.url, getRequest('/drip?numbytes=2&duration=1h'));
  await until(() => socket.received.endsWith('*'));
  socket.resetAndDestroy();
  expect((await api.call('/v1/content/9?chunked=True')).headers['transfer-encoding']).toBe('chunked');
});

test.each([
  ['two Host headers', 'GET /healthz HTTP/1.1\r\nHost: a\r\nhost: b\r\n\r\n', 400],
  ['an invalid Host', 'GET /healthz HTTP/1.1\r\nHost: a b/c\r\n\r\n', 400],
  ['a URL just over the limit', getRequest(`/${'a'.repeat(66_000)}`), 414],
  ['a URL far over it', getRequest(`/${'a'.repeat(400_000)}`), 414],
  ['an over-long header', `GET / HTTP/1.1\r\nHost: a\r\nX: ${'a'.repeat(400_000)}\r\n\r\n`, 431],
  ['malformed HTTP', 'GET / HTTP/1.1\r\nHost a\r\n\r\n', 400],
])('%s is refused with a problem and a Date', async (_, text, status) => {
  const socket = await rawRequest(api.url, text);
  await until(() => socket.received.endsWith('}'));
  expect(socket.received).toMatch(new RegExp(`^HTTP/1.1 ${status} .*\r\nDate: .*"status":${status}`, 's'));
  socket.destroy();
});

test('with a base path, requests work with it and without, and every link has it', async () => {
  const own = await service({ BALLAST_BASE_PATH: 'lab/ballast/' });
  for (const prefix of ['', '/lab/ballast']) {
    expect((await own.call(`${prefix}/v1/content/9?seed=random`)).headers['content-location']).toMatch(
      /^\/lab\/ballast\/v1\/content\/9\?seed=/,
    );
    const { headers, json } = await own.call(`${prefix}/v1/jobs`, {
      method: 'POST',
      body: '{"files":[{"size":1}]}',
    });
    expect([headers.location, (await own.manifest(json.id))[0].url]).toEqual([
      `/lab/ballast/v1/jobs/${json.id}`,
      expect.stringContaining(`${own.url}/lab/ballast/v1/content/`),
    ]);
    expect(String((await own.call(`${prefix}/openapi.yaml`)).body)).toContain('- url: /lab/ballast\n');
    expect((await own.call(`${prefix}/.well-known/nq`)).json.urls.upload_url).toBe(
      `${own.url}/lab/ballast/__up`,
    );
    expect((await own.call(`${prefix}/v1/jobs`, { headers: { Authorization: '' } })).status).toBe(401);
  }
  expect([
    (await own.call('/lab/ballast')).headers.location,
    (await own.call('/lab/ballastx/healthz')).status,
  ]).toEqual(['/lab/ballast/', 404]);
});

test('the responsiveness configuration names a small, a large and an upload URL that behave as its draft says', async () => {
  const { version, urls } = (await api.call('/.well-known/nq')).json;
  const [small, large] = [await fetch(urls.small_download_url), await fetch(urls.large_download_url)];
  await large.body.cancel();
  expect(version).toBe(1);
  expect((await small.arrayBuffer()).byteLength).toBe(1);
  expect(Number(large.headers.get('Content-Length'))).toBeGreaterThanOrEqual(8 * 2 ** 30);
  for (const { headers } of [small, large])
    expect([headers.get('Content-Type'), headers.get('Cache-Control')]).toEqual([
      'application/octet-stream',
      'no-store, no-transform',
    ]);
  expect([
    (await fetch(urls.upload_url, { method: 'POST', body: 'abc' })).status,
    urls.https_upload_url,
  ]).toEqual([200, urls.upload_url]);
});
