import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, constants } from 'node:http2';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { certificate } from '../support/certificate.js';
import { KB, MB, make } from '../support/content.js';
import { placesIn, scratch, server } from '../support/fixtures.js';
import { attempt, run, until } from '../support/programs.js';

async function secureServer(extra = {}) {
  const folder = scratch();
  const env = { ...placesIn(folder).env, ...(await certificate(folder)), BALLAST_HTTP2: 'true', ...extra };
  const started = await server(env);
  const curl = (path, ...args) =>
    attempt(
      'curl',
      [
        '-sS',
        '--cacert',
        env.BALLAST_TLS_CERT,
        '--oauth2-bearer',
        started.token,
        ...args,
        started.url + path,
      ],
      {
        encoding: 'buffer',
      },
    );
  const metric = async (name) =>
    Number(new RegExp(`^${name} (\\S+)`, 'm').exec((await curl('/metrics')).stdout)[1]);
  const session = () => {
    const opened = connect(started.url, { ca: readFileSync(env.BALLAST_TLS_CERT), maxSessionMemory: 100 }).on(
      'error',
      () => {},
    );
    onTestFinished(() => opened.destroy());
    return opened;
  };
  return { started, env, folder, curl, metric, session };
}

function exchange(session, path, body) {
  const stream = session.request({ ':path': path, ':method': body ? 'PUT' : 'GET' }).on('error', () => {});
  const chunks = [];
  let status;
  stream
    .on('response', (headers) => (status = headers[':status']))
    .on('data', (chunk) => chunks.push(chunk))
    .end(body);
  return new Promise((resolve) =>
    stream.on('close', () => resolve({ status, code: stream.rstCode, body: Buffer.concat(chunks) })),
  );
}

test.each(['1', '2'])(
  'with %s workers, curl gets every sort of route over HTTP/2, and HTTP/1.1 and 1.0 beside it',
  async (workers) => {
    const { curl, folder } = await secureServer({ BALLAST_WORKERS: workers });
    const summary = async (path, ...args) =>
      String((await curl(path, '-o', '/dev/null', '-w', '%{http_version} %{http_code}', ...args)).stdout);
    for (const path of [
      '/',
      '/docs',
      '/static/web/page.css',
      '/metrics',
      '/v1/kinds',
      '/v1/volumes',
      '/v1/checksum/1MB',
      '/bytes/9',
      '/drip?duration=0',
      '/getIP',
      '/.well-known/nq',
    ])
      expect([path, await summary(path)]).toEqual([path, '2 200']);
    expect([
      await summary('/v1/content/9', '-I'),
      await summary('/v1/content/9', '-r', '1-2'),
      await summary('/v1/content/9?x=1'),
      await summary('/nothing'),
      await summary('/v1/kinds', '-X', 'PUT'),
    ]).toEqual(['2 200', '2 206', '2 400', '2 404', '2 405']);
    expect((await curl('/v1/content/30MB.csv')).stdout.equals(make('30MB.csv'))).toBe(true);
    expect(
      (await curl('/v1/content/1MB.txt?encoding=gzip', '--compressed')).stdout.equals(make('1MB.txt')),
    ).toBe(true);
    writeFileSync(join(folder, 'a'), make('30MB'));
    expect([
      await summary('/v1/verify/30MB', '-T', join(folder, 'a')),
      await summary('/v1/verify/31MB', '-T', join(folder, 'a')),
      await summary('/v1/sink?status=503', '-T', join(folder, 'a')),
    ]).toEqual(['2 200', '2 422', '2 503']);
    const { id } = JSON.parse((await curl('/v1/jobs', '-d', '{"files":[{"size":1}]}')).stdout);
    expect(JSON.parse((await curl(`/v1/jobs/${id}?wait=1m`)).stdout).state).toBe('succeeded');
    expect([
      JSON.parse((await curl(`/v1/jobs/${id}/manifest`)).stdout).url,
      await summary(`/v1/jobs/${id}`, '-X', 'DELETE'),
    ]).toEqual([expect.stringMatching(/^https:\/\/127/), '2 204']);
    expect([await summary('/healthz', '--http1.1'), await summary('/healthz', '--http1.0')]).toEqual([
      '1.1 200',
      '1.1 200',
    ]);
  },
);

test('HTTP/2 is off unless it is asked for', async () => {
  const { curl } = await secureServer({ BALLAST_HTTP2: '' });
  expect(String((await curl('/healthz', '-o', '/dev/null', '-w', '%{http_version}')).stdout)).toBe('1.1');
});

test('each fault breaks its own stream at its offset, and not its neighbours', async () => {
  const { session, curl } = await secureServer();
  const shared = session();
  const neighbour = exchange(shared, '/v1/content/2MB?rate=2MB');
  const broken = (query) => exchange(shared, `/v1/content/1MB?faultAt=300KB&${query}`);
  const stalled = shared.request({ ':path': '/v1/content/1MB?fault=stall' }).resume();
  const answers = await Promise.all(
    ['fault=reset', 'fault=truncate', 'fault=truncate&chunked=true'].map(broken),
  );
  expect(answers.map(({ body, code }) => [body.equals(make('1MB').subarray(0, 300 * KB)), code])).toEqual(
    [
      constants.NGHTTP2_INTERNAL_ERROR,
      constants.NGHTTP2_PROTOCOL_ERROR,
      constants.NGHTTP2_INTERNAL_ERROR,
    ].map((code) => [true, code]),
  );
  const uploads = await Promise.all(
    ['reset', 'truncate'].map((fault) =>
      exchange(shared, `/v1/sink?fault=${fault}&faultAt=1MB`, Buffer.alloc(9 * MB)),
    ),
  );
  expect(uploads.map(({ status, code }) => [status, code])).toEqual([
    [undefined, constants.NGHTTP2_INTERNAL_ERROR],
    [undefined, constants.NGHTTP2_CANCEL],
  ]);
  expect((await neighbour).body.equals(make('2MB'))).toBe(true);
  expect(stalled.closed).toBe(false);
  for (const fault of ['reset', 'truncate'])
    expect([18, 92]).toContain((await curl(`/v1/content/1MB?fault=${fault}`)).code);
  expect(
    JSON.parse((await exchange(shared, '/v1/sink?rate=2MB', Buffer.alloc(MB))).body).bytesPerSecond,
  ).toBeLessThan(2.04 * MB);
});

test('each stream takes a slot, and one that is reset or never reads frees it and its buffer', async () => {
  const { session, metric } = await secureServer({ BALLAST_MAX_STREAMS: '20', BALLAST_STALL_TIMEOUT: '3s' });
  const shared = session();
  const neighbour = exchange(session(), '/v1/content/600KB?rate=100KB');
  const streams = Array.from({ length: 19 }, () =>
    shared.request({ ':path': '/v1/content/1GB' }).on('error', () => {}),
  );
  await Promise.all(streams.map((stream) => once(stream, 'response')));
  expect([(await exchange(shared, '/v1/content/1')).status, await metric('ballast_open_streams')]).toEqual([
    503, 20,
  ]);
  for (const stream of streams.slice(0, 9)) stream.close(constants.NGHTTP2_CANCEL);
  await until(async () => (await metric('ballast_open_streams')) <= 11);
  expect((await neighbour).body).toHaveLength(600 * KB);
  await until(
    async () => (await metric('ballast_open_streams')) + (await metric('ballast_buffer_bytes')) === 0,
  );
  expect([
    shared.remoteSettings.maxConcurrentStreams,
    (await exchange(shared, '/v1/content/1')).status,
  ]).toEqual([256, 200]);
});

test('a connection that resets more than 1,000 streams in a burst is closed, and others are served', async () => {
  const { session, curl, metric } = await secureServer();
  const flooding = session();
  let resets = 0;
  for (; resets < 5000 && !flooding.closed && !flooding.destroyed; resets += 100) {
    const streams = Array.from({ length: 100 }, () =>
      flooding.request({ ':path': '/v1/content/1GB' }).on('error', () => {}),
    );
    await Promise.all(
      streams.map(
        (stream) => new Promise((resolve) => stream.once('response', resolve).once('close', resolve)),
      ),
    );
    for (const stream of streams) stream.close(constants.NGHTTP2_CANCEL);
  }
  expect(resets).toBeGreaterThan(1000);
  expect(resets).toBeLessThan(5000);
  expect((await curl('/healthz')).code).toBe(0);
  await until(async () => (await metric('ballast_open_streams')) === 0);
});

test("h2load's requests all succeed, and Chromium uses the page over HTTP/2", async () => {
  const { started } = await secureServer();
  expect(await run('h2load', ['-n', 2000, '-c', 4, '-m', 50, `${started.url}/v1/content/100KB`])).toMatch(
    /protocol: h2.*2000 succeeded.*2000 2xx/s,
  );
  const { page } = await openPage({ ignoreHTTPSErrors: true });
  await page.goto(started.url);
  await page.locator('#result').waitFor();
  const protocols = await page.evaluate(() =>
    performance.getEntriesByType('resource').map(({ nextHopProtocol }) => nextHopProtocol),
  );
  expect(new Set(protocols)).toEqual(new Set(['h2']));
});

test('SIGTERM lets a stream end', async () => {
  const { started, session, metric } = await secureServer();
  const download = exchange(session(), '/v1/content/1MB?rate=1MB');
  await until(async () => (await metric('ballast_open_streams')) === 1);
  expect([await started.stop(), (await download).body.length]).toEqual([0, MB]);
});

test.each(['1', '2'])(
  'with %s workers, a renewed certificate is served with no transfer cut, and a bad pair keeps the old',
  async (workers) => {
    const { started, env, session } = await secureServer({ BALLAST_WORKERS: workers });
    const served = async () => {
      const socket = connectTls({
        port: new URL(started.url).port,
        host: '127.0.0.1',
        rejectUnauthorized: false,
      });
      await once(socket, 'secureConnect');
      const { raw } = socket.getPeerCertificate();
      socket.destroy();
      return raw.toString('base64');
    };
    const bodyOf = (path) => readFileSync(path, 'utf8').replace(/-----.*|\n/g, '');
    const download = exchange(session(), '/v1/content/5MB?rate=1MB');
    for (const isSignalled of [true, false]) {
      const [old, renewed] = [await served(), await certificate(scratch())];
      const failures = started.output.split('old one stays').length;
      copyFileSync(renewed.BALLAST_TLS_CERT, env.BALLAST_TLS_CERT);
      if (isSignalled) process.kill(started.pid, 'SIGHUP');
      await until(() => started.output.split('old one stays').length > failures);
      expect(await served()).toBe(old);
      copyFileSync(renewed.BALLAST_TLS_KEY, env.BALLAST_TLS_KEY);
      if (isSignalled) process.kill(started.pid, 'SIGHUP');
      await until(async () =>
        [await served(), await served()].every((body) => body === bodyOf(renewed.BALLAST_TLS_CERT)),
      );
    }
    expect((await download).body).toHaveLength(5 * MB);
  },
);
