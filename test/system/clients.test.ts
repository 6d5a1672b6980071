// The clients and proxies that people already have.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { certificate } from '../support/certificate.js';
import { clientOf } from '../support/client.js';
import { GB, engine, make, read } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch, server } from '../support/fixtures.js';
import { httpbin, nginx } from '../support/peers.js';
import { ROOT, attempt, run, until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const curl = (...args) => attempt('curl', ['-sS', '--fail', ...args], { encoding: 'buffer' });

async function peer(starting) {
  const started = await starting;
  onTestFinished(async () => void (await started.stop('SIGKILL')));
  return started;
}

test('curl -O, curl -C - past a truncation, and aria2c -x4 all give the same file', async () => {
  const [api, cwd] = [await server(), await mounted(tmpfs(400))];
  const url = `${api.url}/v1/content/100MB.bin`;
  await run('curl', ['-sO', url], { cwd });
  const resume = ['-s', '-C', '-', '-o', 'resumed', `${url}?fault=truncate&faultAt=33333333`];
  expect([
    (await attempt('curl', resume, { cwd })).code,
    (await attempt('curl', resume, { cwd })).code,
  ]).toEqual([18, 0]);
  await run('aria2c', ['-x4', '-s4', '-k1M', '-o', 'split', `${url}?rate=50MB`], { cwd });
  const expected = make(104_857_600);
  for (const name of ['100MB.bin', 'resumed', 'split'])
    expect([name, readFileSync(join(cwd, name)).equals(expected)]).toEqual([name, true]);
  expect(
    await api.metric('ballast_requests_total{operation="GET /v1/content/{name}",status="206"}'),
  ).toBeGreaterThan(3);
});

test('curl -T is the whole check of a round trip, and finds one flipped bit in 1 GB', async () => {
  const [{ url }, path] = [await server(), join(await mounted(tmpfs(1100)), 'file')];
  await run('curl', ['-s', '-o', path, `${url}/v1/content/1GB`]);
  expect((await curl('-T', path, `${url}/v1/verify/1GB`)).code).toBe(0);
  const [fd, at] = [openSync(path, 'r+'), 987_654_321];
  writeSync(fd, Buffer.of(read(engine.open('1GB'), at, 1)[0] ^ 4), 0, 1, at);
  closeSync(fd);
  expect((await curl('-T', path, `${url}/v1/verify/1GB`)).code).toBe(22);
  expect(JSON.parse(await run('curl', ['-s', '-T', path, `${url}/v1/verify/1GB`]))).toMatchObject({
    firstMismatch: at,
    mismatchedBytes: 1,
    receivedBytes: GB,
  });
  expect(JSON.parse(await run('curl', ['-s', '-T', '-', `${url}/v1/sink`], { input: 'chunked' })).bytes).toBe(
    7,
  );
});

test.each(['http', 'https'])('over %s, each fault happens at its offset, as curl sees it', async (scheme) => {
  const env = scheme === 'https' ? await certificate(scratch()) : {};
  const { url } = await server(env);
  expect(url).toMatch(`${scheme}://`);
  const trust = scheme === 'https' ? ['--cacert', env.BALLAST_TLS_CERT] : [];
  const whole = make('20MB');
  for (const at of [0, 1000, 9_000_001]) {
    for (const [fault, exit, ...args] of [
      ['reset', 56],
      ['reset', 56, '--limit-rate', '10M'],
      ['truncate', 18],
      ['stall', 28, '--max-time', 2],
    ]) {
      const { code, stdout } = await curl(
        ...trust,
        ...args,
        `${url}/v1/content/20MB?fault=${fault}&faultAt=${at}`,
      );
      expect([fault, code, stdout.length, stdout.equals(whole.subarray(0, at))]).toEqual([
        fault,
        exit,
        at,
        true,
      ]);
    }
    const { code, stdout } = await curl(...trust, `${url}/v1/content/20MB?fault=corrupt&faultAt=${at}`);
    stdout[at] ^= 0xff;
    expect(code).toBe(0);
    expect(stdout.equals(whole)).toBe(true);
  }
  expect(
    (
      await attempt(process.execPath, [join(ROOT, 'dist/cli/health.js')], {
        env: { ...env, PORT: new URL(url).port },
      })
    ).code,
  ).toBe(0);
});

test('it listens on IPv6', async () => {
  const hasLoopback = Object.values(networkInterfaces())
    .flat()
    .some(({ address }) => address === '::1');
  expect(hasLoopback, 'This test needs the address ::1.').toBe(true);
  const api = await server({ HOST: '::1' });
  expect(JSON.parse(await run('curl', ['-gs', `${api.url}/getIP`])).processedString).toBe('::1');
  expect((await api.call('/v1/jobs')).status).toBe(200);
});

test('a reader that is far slower than the kernel’s buffers are large is not taken for stalled', async () => {
  const api = await server({ BALLAST_STALL_TIMEOUT: '2s' });
  const socket = await rawRequest(api.url, getRequest('/v1/content/1GB'), { reads: false });
  let reads = 0;
  const timer = setInterval(
    () => (reads += socket.read(Math.min(socket.readableLength, 65_536)) ? 1 : 0),
    200,
  );
  await until(() => reads === 30 || socket.destroyed).finally(() => clearInterval(timer));
  expect(await api.metric('ballast_open_streams')).toBe(1);
});

test('behind nginx, a paced response still comes in small steps', async () => {
  const api = await server();
  const proxy = await peer(nginx(scratch(), `location / { proxy_pass ${api.url}; }`));
  const sizes = [];
  for await (const chunk of (await fetch(`${proxy.url}/v1/content/16000?rate=64kbit`)).body)
    sizes.push(chunk.length);
  // With nginx's buffering, these would be four pieces of 4 KB.
  expect(sizes.reduce((a, b) => a + b)).toBe(16_000);
  expect(sizes.length).toBeGreaterThan(40);
});

test("the four httpbin routes answer as Debian's httpbin does", async () => {
  const [ours, theirs] = [await server(), clientOf((await peer(httpbin())).url)];
  const ranges = ['0-9', '10-', '-5', '-500', '0-', '0-99', '99-99', '50-100', '100-', '9-3', '-0', 'x'];
  const requests = [
    ...['0', '1', '1000', '102400', '10?seed=4', '-1', 'many'].flatMap((n) => [
      [`/bytes/${n}`],
      [`/stream-bytes/${n}`],
    ]),
    ['/stream-bytes/1000?chunk_size=7'],
    ['/stream-bytes/10?chunk_size=0'],
    ...['0', '1', '26', '30000', '100?chunk_size=9&duration=0.2'].map((n) => [`/range/${n}`]),
    ...ranges.map((range) => ['/range/100', { Range: `bytes=${range}` }]),
    ...[
      '',
      'numbytes=5&duration=0.1',
      'numbytes=3&duration=0&code=503',
      'duration=0&delay=0.1',
      'numbytes=0',
      'numbytes=-1',
    ].map((query) => [`/drip?${query}`]),
  ];
  for (const [path, headers] of requests) {
    const summary = async (client) => {
      const { status, headers: got, body } = await client.call(path, { headers });
      // Errors are problems here, and pages or bare text there.
      if ([400, 404].includes(status)) return { path, headers, status };
      const names = [
        'content-length',
        'content-range',
        'accept-ranges',
        'etag',
        'access-control-allow-origin',
        ...(status === 416 ? [] : ['content-type']),
      ];
      return {
        path,
        headers,
        status,
        body: path.includes('bytes/') ? body.length : String(body),
        ...Object.fromEntries(names.map((name) => [name, got[name]])),
      };
    };
    expect.soft(await summary(ours)).toEqual(await summary(theirs));
  }
});
