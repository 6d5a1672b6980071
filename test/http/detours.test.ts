// Redirects, statuses, and the requests in which a fault counts.
import { randomUUID } from 'node:crypto';
import { afterAll, expect, test } from 'vitest';
import { make } from '../support/content.js';
import { openService } from '../support/fixtures.js';

const api = await openService();
afterAll(api.stop);
const { url: set } = await api.set({
  seed: 's',
  files: [{ size: 9 }],
  fileTimes: { from: '2020-01-01T00:00:00Z', to: '2020-01-01T00:00:00Z' },
});

test.each([
  '/v1/content/1KB?seed=a%26b&',
  '/bytes/9?seed=1&',
  `${set}file-1.bin?`,
  `${set}?format=csv&`,
  `${set.slice(0, -1)}.tar?`,
])('redirects on %s count down on the same route, and end in the answer', async (path) => {
  const hops = [];
  let url = new URL(`${api.url}${path}redirects=3&redirectStatus=308`);
  let response;
  while ((response = await fetch(url, { redirect: 'manual' })).status === 308) {
    url = new URL(response.headers.get('location'), url);
    hops.push([
      url.origin + url.pathname,
      url.searchParams.get('redirects'),
      response.headers.get('cache-control'),
    ]);
  }
  expect(hops).toEqual(['2', '1', '0'].map((left) => [api.url + path.split('?')[0], left, 'no-store']));
  expect(await response.text()).toBe(await (await fetch(api.url + path)).text());
});

test('fetch follows redirects, and after a 307 sends its body again', async () => {
  expect((await fetch(`${api.url}/v1/content/1KB?redirects=19`)).status).toBe(200);
  for (const route of ['sink', 'verify/3MB']) {
    const response = await fetch(`${api.url}/v1/${route}?redirects=2&redirectStatus=307`, {
      method: 'PUT',
      body: new Blob([make('3MB')]),
    });
    expect(response.redirected).toBe(true);
    expect((await response.json()).bytes).toEqual(3 * 2 ** 20);
  }
  // A download's query can be reused.
  expect((await api.call('/v1/verify/9?redirects=2', { method: 'PUT', body: make('9') })).status).toBe(200);
});

test.each([
  ['redirects=51', /redirects/],
  ['redirectStatus=307', /needs redirects/],
  ['redirects=1&redirectStatus=304', /redirectStatus/],
  ['redirects=1&kind=nothing', /kind/],
  ['link=a', /needs the rate/],
  [`link=${'a'.repeat(129)}&rate=1MB`, /1 to 128/],
  ['status=503&retryAfterAs=date', /needs retryAfter/],
  ['maxBytes=1', /no option "maxBytes"/],
])('%s is refused', async (query, why) => {
  expect((await api.call(`/v1/content/1KB?${query}`)).json).toMatchObject({
    status: 400,
    detail: expect.stringMatching(why),
  });
});

test("Retry-After as a date lies so long after the response's own", async () => {
  const { headers } = await api.call('/v1/content/1?status=429&retryAfter=90s&retryAfterAs=date');
  expect(headers['retry-after']).toMatch(/^\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT$/);
  expect(Date.parse(headers['retry-after']) - Date.parse(headers.date)).toBe(90_000);
});

test('a probe in which the fault cannot fire uses up no attempt', async () => {
  const path = `/v1/content/1MB?fault=truncate&failFirst=1&attempt=${randomUUID()}`;
  const { headers } = await api.call(path, { method: 'HEAD' });
  for (const probe of [
    { Range: 'bytes=0-0' },
    { Range: 'bytes=9999999-' },
    { 'If-None-Match': headers.etag },
    { 'If-Match': '"x"' },
  ])
    await api.call(path, { headers: probe });
  await api.call(path.replace('/v1/content/', '/bytes/'), { method: 'HEAD' });
  await api.call(`${path}&redirects=1`);
  expect((await api.call(path)).complete).toBe(false);
  expect((await api.call(path)).complete).toBe(true);
});

test.each([
  ['Wed, 01 Jan 2020 00:00:00 GMT', true],
  ['Wednesday, 01-Jan-20 00:00:00 GMT', true],
  ['Wed Jan  1 00:00:00 2020', true],
  ['2020', false],
  ['"2020"', false],
  ['2020-01-01T00:00:00Z', false],
])('%s is read as a date: %s', async (text, isDate) => {
  const status = async (headers) => (await api.call(`${set}file-1.bin`, { headers })).status;
  expect(await status({ 'If-Modified-Since': text })).toBe(isDate ? 304 : 200);
  expect(await status({ 'If-Range': text, Range: 'bytes=0-0' })).toBe(isDate ? 206 : 200);
});

test.each(['/readyz', '/healthz', '/v1/kinds', '/v1/jobs', '/openapi.json', '/'])(
  '%s has no validator, and so no 304',
  async (path) => {
    expect((await api.call(path, { headers: { 'If-None-Match': '*' } })).status).toBe(200);
  },
);

test('/status draws from its list by weight, and /delay echoes nothing', async () => {
  const statuses = [];
  for (let i = 0; i < 60; i++) statuses.push((await api.call('/status/200,503:1,500:0')).status);
  expect(new Set(statuses)).toEqual(new Set([200, 503]));
  for (const list of ['abc', '100', '200:0'])
    expect((await api.call(`/status/${list}`)).json.code).toBe('invalid_option');
  const startMs = performance.now();
  const { json } = await api.call('/delay/0.2', { method: 'POST', body: 'x', headers: { Cookie: 'secret' } });
  expect(json).toEqual({ seconds: 0.2 });
  expect(performance.now() - startMs).toBeGreaterThan(195);
});
