import { expect, test } from 'vitest';
import { service } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const upload = (header) =>
  `PUT /v1/sink HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n${header}\r\n\r\n`;

test.each([
  ['a bare é in the URL', getRequest('/v1/content/9?kind=pattern&text=é'), 400, /Percent-encode/],
  ['a bare space in the URL', getRequest('/v1/content/100 mb'), 400, /Percent-encode/],
  ['a URL of 65 KB', getRequest(`/v1/content/9?seed=${'a'.repeat(65 * 1024)}`), 414, /up to 64KB/],
  ['no Host', 'GET /healthz HTTP/1.1\r\nConnection: close\r\n\r\n', 400, /Host/],
  ['an unknown expectation', upload('Expect: tea'), 417, /"tea"/],
  ['a length that is no number', upload('Content-Length: ten'), 400, /Content-Length/],
  ['a broken chunk', `${upload('Transfer-Encoding: chunked')}2\r\nab\r\nzz\r\n`, 400, /chunk size/],
])('a request with %s gets a problem that names the cause', async (_, request, status, cause) => {
  const api = await service();
  const socket = await rawRequest(api.url, request);
  await socket.ended;
  const [head, body] = socket.received.split('\r\n\r\n');
  expect(head).toMatch(new RegExp(`^HTTP/1.1 ${status} .*application/problem\\+json`, 's'));
  expect(JSON.parse(body)).toMatchObject({ status, detail: expect.stringMatching(cause) });
  expect([await api.metric('ballast_refusals_total'), await api.metric('ballast_open_streams')]).toEqual([
    1, 0,
  ]);
});

test('a refusal is never written into the middle of a download', async () => {
  const api = await service();
  const socket = await rawRequest(api.url, getRequest('/v1/content/1MB?kind=pattern&rate=10KB'));
  await until(() => socket.received.endsWith('.'));
  socket.write('nonsense\r\n\r\n');
  await socket.ended;
  expect(socket.received).toMatch(/\r\n\r\n\.+$/);
});
