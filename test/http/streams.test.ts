import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { MB, make } from '../support/content.js';
import { server, service } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const streamsAre = ({ metric }, count) => until(async () => (await metric('ballast_open_streams')) === count);

test('a reader that does not read holds the work up, and one that leaves ends it', async () => {
  const api = await service();
  const socket = await rawRequest(api.url, getRequest('/v1/content/1TB'), { reads: false });
  await streamsAre(api, 1);
  await sleep(300);
  expect(await api.metric('ballast_bytes_total')).toBeLessThan(64 * MB);
  expect(await api.metric('ballast_bytes_per_second{destination="http"}')).toBeGreaterThan(0);
  socket.destroy();
  await streamsAre(api, 0);
  const sent = await api.metric('ballast_bytes_total');
  await sleep(100);
  expect(await api.metric('ballast_bytes_total')).toBe(sent);
});

test('the byte counter equals the bytes received, by kind', async () => {
  const api = await service();
  for (const name of ['3MB', '1000.txt', '1000?chunked=true']) await api.call(`/v1/content/${name}`);
  await api.call('/v1/content/1GB', { method: 'HEAD' });
  expect(await api.metric('ballast_bytes_total{destination="http",kind="random"}')).toBe(3 * MB + 1000);
  expect(await api.metric('ballast_bytes_total{destination="http",kind="words"}')).toBe(1000);
  expect(await api.metric('ballast_requests_total{operation="GET /v1/content/{name}",status="200"}')).toBe(3);
});

test('downloads at the same time do not get each other’s bytes', async () => {
  const { call } = await service();
  const names = ['3MB', '3000001.txt', '2MB.xlsx', '1MB.pdf', '5000.csv', '4MB.zip'];
  const bodies = await Promise.all(
    [...names, ...names].map(async (name) => (await call(`/v1/content/${name}`)).body.equals(make(name))),
  );
  expect(bodies).toEqual(Array(12).fill(true));
});

test('past BALLAST_MAX_STREAMS there is a 503, until a slot is free', async () => {
  const api = await service({ BALLAST_MAX_STREAMS: '2' });
  const sockets = await Promise.all(
    ['1TB', '1?delay=1h'].map((name) =>
      rawRequest(api.url, getRequest(`/v1/content/${name}`), { reads: false }),
    ),
  );
  await streamsAre(api, 2);
  for (const [path, method] of [['/v1/content/1'], ['/v1/sink', 'PUT'], ['/v1/checksum/1'], ['/bytes/1']]) {
    const { status, headers, json } = await api.call(path, { method });
    expect([status, headers['retry-after'], json.code]).toEqual([503, '1', 'too_many_streams']);
  }
  expect((await api.call('/healthz')).status).toBe(200);
  sockets[1].destroy();
  await streamsAre(api, 1);
  expect((await api.call('/v1/content/1')).status).toBe(200);
  expect(await api.metric('ballast_refusals_total{reason="too_many_streams"}')).toBe(4);
});

test('pipelined requests give their slots back when the connection closes', async () => {
  const api = await service();
  const socket = await rawRequest(
    api.url,
    getRequest('/v1/content/1?delay=1h') + getRequest('/v1/content/1GB').repeat(20),
  );
  await streamsAre(api, 21);
  socket.destroy();
  await streamsAre(api, 0);
});

test('a client that stalls is dropped, in either direction', async () => {
  const api = await service({ BALLAST_STALL_TIMEOUT: '800ms' });
  await rawRequest(api.url, getRequest('/v1/content/1TB'), { reads: false });
  const upload = await rawRequest(
    api.url,
    'PUT /v1/sink HTTP/1.1\r\nHost: localhost\r\nContent-Length: 10\r\n\r\n12345',
  );
  const silent = await rawRequest(api.url, 'GET /hea');
  await Promise.all([upload.ended, silent.ended]);
  expect(upload.received).toBe('');
  await until(async () => (await api.metric('ballast_requests_total{operation="GET /v1/content')) === 1);
  await streamsAre(api, 0);
});

test('a client is not dropped while it keeps moving, or while it waits for the server', async () => {
  const api = await service({ BALLAST_STALL_TIMEOUT: '1s' });
  const waits = ['/v1/content/5?delay=2s', '/v1/content/3?rate=1'].map((path) => api.call(path));
  const upload = await rawRequest(
    api.url,
    'PUT /v1/sink HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: 25\r\n\r\n',
  );
  for (let i = 0; i < 25; i++) await sleep(100, upload.write('x'));
  await upload.ended;
  expect(upload.received).toContain('"bytes":25');
  expect((await Promise.all(waits)).map(({ body }) => body.length)).toEqual([5, 3]);
});

test('SIGTERM fails readiness, lets a download end, and exits with 0', async () => {
  const api = await server();
  const download = api.call('/v1/content/20KB?rate=10KB');
  await streamsAre(api, 1);
  const exit = api.stop();
  await until(async () => (await api.call('/readyz')).status === 503);
  expect((await api.call('/healthz')).status).toBe(200);
  await until(async () => (await api.call('/v1/content/1')).json?.code === 'shutting_down');
  expect((await download).body).toEqual(make('20KB'));
  expect(await exit).toBe(0);
});

test('a download that outlasts the drain is cut', async () => {
  const api = await server({ BALLAST_DRAIN_TIMEOUT: '200ms' });
  const download = api.call('/v1/content/1GB?rate=10KB');
  await streamsAre(api, 1);
  expect(await api.stop()).toBe(0);
  expect((await download).complete).toBe(false);
});
