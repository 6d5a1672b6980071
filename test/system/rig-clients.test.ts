// Upload limits, forms, redirects and clients that give up, with the programs that people use.
import { readFileSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { openPage } from '../support/browser.js';
import { certificate } from '../support/certificate.js';
import { MB, make } from '../support/content.js';
import { saved, scratch, server } from '../support/fixtures.js';
import { httpbin } from '../support/peers.js';
import { attempt, run, until } from '../support/programs.js';
import { launchUnder } from '../support/wrappers.js';

const curl = async (...args) => JSON.parse(await run('curl', ['-sSkm', 60, ...args]));

test.each(['HTTP/1.1', 'HTTP/2'])(
  'over %s, curl sends a form, meets an upload limit, and sends its body again after a 307',
  async (protocol) => {
    const { url } = await server(
      protocol === 'HTTP/2' ? { ...(await certificate(scratch())), BALLAST_HTTP2: 'true' } : {},
    );
    const file = saved('20MB.pdf', '');
    expect(await curl('-F', 'note=x', '-F', `upload=@${file}`, `${url}/v1/verify/20MB.pdf`)).toEqual({
      bytes: 20 * MB,
    });
    expect((await curl('-F', `upload=@${file}`, `${url}/v1/sink`)).files).toEqual([
      { field: 'upload', name: 'a.pdf', type: 'application/pdf', bytes: 20 * MB },
    ]);
    expect(await curl('-LT', file, `${url}/v1/verify/20MB.pdf?redirects=2&redirectStatus=307`)).toEqual({
      bytes: 20 * MB,
    });
    const refused = await run('curl', [
      '-sko',
      '/dev/null',
      '-w',
      '%{http_code} %{size_upload}',
      '-T',
      file,
      `${url}/v1/sink?maxBytes=10MB`,
    ]);
    expect(refused).toMatch(protocol === 'HTTP/2' ? /^413 / : /^413 0$/);
    expect(await curl('-H', 'If-None-Match: *', `${url}/readyz`)).toEqual({ status: 'ready' });
  },
);

test("a browser's FormData is checked, also after a 308", async () => {
  const { url } = await server();
  const { page } = await openPage();
  await page.goto(`${url}/healthz`);
  const answers = await page.evaluate(async () => {
    const body = new FormData();
    body.append('photo', await (await fetch('/v1/content/2MB.jpg?redirects=3')).blob(), 'Zoë "1".jpg');
    const post = async (path) => (await fetch(path, { method: 'POST', body })).json();
    return [await post('/v1/verify/2MB.jpg?redirects=2&redirectStatus=308'), await post('/v1/sink')];
  });
  expect(answers).toMatchObject([
    { bytes: 2 * MB },
    { files: [{ field: 'photo', type: 'image/jpeg', bytes: 2 * MB }] },
  ]);
});

test('wget follows redirects up to its limit, under a base path', async () => {
  const { url } = await server({ BALLAST_BASE_PATH: '/lab' });
  const file = join(scratch(), 'got');
  const wget = async (count) =>
    (await attempt('wget', ['-qO', file, `${url}/lab/v1/content/1MB?redirects=${count}&redirectStatus=301`]))
      .code;
  expect([await wget(21), await wget(20)]).toEqual([8, 0]);
  expect(readFileSync(file).equals(make('1MB'))).toBe(true);
});

test('/status answers as httpbin does', async () => {
  const [{ url }, peer] = [await server(), await httpbin()];
  onTestFinished(() => void peer.stop());
  for (const method of ['GET', 'POST', 'DELETE']) {
    for (const code of [200, 204, 302, 304, 401, 404, 418, 503]) {
      const answerOf = async (base) => {
        const { status, headers } = await fetch(`${base}/status/${code}`, { method, redirect: 'manual' });
        return [status, headers.has('location'), headers.get('www-authenticate')];
      };
      expect(await answerOf(url)).toEqual(await answerOf(peer.url));
    }
  }
});

test.each(['fault=stall', 'rate=1KB'])(
  'uploads with %s whose clients gave up free their slots',
  async (query) => {
    const api = await server({ BALLAST_MAX_STREAMS: '5' });
    const file = saved('20MB.bin', '');
    const upload = () => attempt('curl', ['-sfm', 1, '-T', file, `${api.url}/v1/sink?${query}`]);
    const codes = (await Promise.all(Array.from({ length: 5 }, upload))).map(({ code }) => code);
    expect(codes.sort()).toEqual([22, 28, 28, 28, 28]);
    await until(async () => (await api.metric('ballast_open_streams')) === 0, 10_000);
  },
);

test('stalled uploads whose clients are still there keep their slots, and cannot take them all', async () => {
  const api = await server({ BALLAST_MAX_STREAMS: '5' });
  for (let i = 0; i < 5; i++) {
    const socket = connect(new URL(api.url).port, '127.0.0.1').on('error', () => {});
    socket.write(`PUT /v1/sink?fault=stall&faultAt=0 HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nx`);
    onTestFinished(() => void socket.destroy());
  }
  await until(async () => (await api.metric('ballast_open_streams')) === 4);
  expect((await api.call('/delay/1')).status).toBe(200);
  expect(await api.metric('ballast_open_streams')).toBe(4);
});

test('where the kernel does not tell its queues, a slow reader still gets the bytes before a reset', async () => {
  const hidingTables = ['--mount', 'sh', '-c', 'mount -t tmpfs none /proc/$$/net && exec "$@"', 'sh'];
  const { url } = await listening(launchUnder('unshare', hidingTables, { BALLAST_STATE_DIR: scratch() }));
  const file = join(scratch(), 'got');
  const { code } = await attempt('curl', [
    '-so',
    file,
    '--limit-rate',
    '1M',
    `${url}/v1/content/6MB?fault=reset`,
  ]);
  expect([code, statSync(file).size]).toEqual([56, 3 * MB]);
});
