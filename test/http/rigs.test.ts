import { hash } from 'node:crypto';
import { once } from 'node:events';
import { crc32 } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import { Pacer } from '../../src/runtime/pacer.js';
import { MB, make } from '../support/content.js';
import { openService } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const { call, url, metric, stop } = await openService();
afterAll(stop);

const put = (path, body, headers) => call(path, { method: 'PUT', body, headers });

describe('uploads', () => {
  test.each([
    {},
    { 'Content-Type': 'application/json' },
    { 'Content-Type': 'multipart/form-data; boundary=x' },
    { 'Content-Type': ';;' },
    { 'Transfer-Encoding': 'chunked' },
    { Expect: '100-continue' },
  ])('with %j are counted and compared', async (headers) => {
    expect((await put('/v1/sink', make('1MB'), headers)).json).toMatchObject({
      bytes: MB,
      bytesPerSecond: expect.any(Number),
    });
    expect(
      (
        await call('/v1/verify/1MB.csv?seed=a', {
          method: 'POST',
          body: make('1MB.csv', { seed: 'a' }),
          headers,
        })
      ).json,
    ).toEqual({ bytes: MB });
  });

  test('may be empty', async () => {
    expect((await put('/v1/sink')).json.bytes).toBe(0);
    expect((await put('/v1/verify/0')).status).toBe(200);
  });

  test('verify tells wrong bytes from a short body and a long one', async () => {
    const [right, wrong] = [make('1MB'), make('1MB')];
    wrong[777_777] ^= 1;
    wrong[900_000] ^= 128;
    const cases = [
      [wrong, 777_777, 2, /2 of its bytes/],
      [right.subarray(0, 5000), 5000, 0, /too short/],
      [Buffer.concat([right, Buffer.of(0)]), MB, 0, /too long/],
    ];
    for (const [body, firstMismatch, mismatchedBytes, detail] of cases) {
      expect((await put('/v1/verify/1MB', body)).json).toMatchObject({
        status: 422,
        firstMismatch,
        mismatchedBytes,
        expectedBytes: MB,
        receivedBytes: body.length,
        detail: expect.stringMatching(detail),
      });
    }
  });

  test('a bad request is refused before its body is asked for, and a good one is answered after its last byte', async () => {
    const head = (path) =>
      `PUT ${path} HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n`;
    const [bad, good] = [
      await rawRequest(url, head('/v1/verify/2?seed=random')),
      await rawRequest(url, `${head('/v1/verify/2?kind=pattern')}x`),
    ];
    await until(() => bad.received && good.received);
    await call('/healthz');
    expect([bad.received.slice(0, 12), good.received]).toEqual([
      'HTTP/1.1 400',
      'HTTP/1.1 100 Continue\r\n\r\n',
    ]);
    good.write('.');
    await until(() => good.received.includes('"firstMismatch":0'));
  });

  test.each([
    ['/v1/verify/2?seed=random', 400],
    ['/v1/sink?maxBytes=1KB', 413],
    ['/v1/sink?redirects=1', 302],
  ])(
    'a client that does not wait for 100 (Continue) can finish sending to %s, and gets %i',
    async (path, status) => {
      const client = await rawRequest(
        url,
        `PUT ${path} HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: ${20 * MB}\r\n\r\n`,
      );
      client.allowHalfOpen = true;
      // A server that had closed both directions would answer the body with a reset.
      await once(client, 'end');
      client.end(Buffer.alloc(20 * MB));
      const hadError = await client.ended;
      expect([hadError, client.received]).toEqual([
        false,
        expect.stringMatching(new RegExp(`^HTTP/1.1 ${status} .*\r\nConnection: close\r\n`, 's')),
      ]);
    },
  );
});

describe('checksums', () => {
  const bytes = make('300001.txt');

  test.each([
    ['', 'sha256'],
    ['?algorithm=sha1', 'sha1'],
    ['?algorithm=md5', 'md5'],
    ['?algorithm=crc32', 'crc32'],
  ])('"%s" is %s', async (query, algorithm) => {
    const digest =
      algorithm === 'crc32' ? crc32(bytes).toString(16).padStart(8, '0') : hash(algorithm, bytes);
    expect((await call(`/v1/checksum/300001.txt${query}`)).json).toEqual({
      algorithm,
      digest,
      bytes: 300_001,
    });
  });

  test('have a limit, let other requests through, and stop when the client leaves', async () => {
    expect((await call('/v1/checksum/101GB')).json.detail).toMatch(/100GB/);
    const socket = await rawRequest(url, getRequest('/v1/checksum/100GB'));
    await until(async () => (await metric('ballast_open_streams')) === 1);
    socket.destroy();
    await until(async () => (await metric('ballast_open_streams')) === 0);
  });
});

describe('delivery', () => {
  test('chunked has no Content-Length', async () => {
    const { headers, body } = await call('/v1/content/1MB?chunked=true');
    expect(headers['content-length']).toEqual(undefined);
    expect(headers['transfer-encoding']).toBe('chunked');
    expect(body.equals(make('1MB'))).toBe(true);
  });

  test('a rate and a delay never end early, and leave the bytes alone', async () => {
    const startMs = performance.now();
    const { headers, body } = await call('/v1/content/50000?rate=1Mbit&delay=200ms');
    expect(performance.now() - startMs).toBeGreaterThan(590);
    expect(headers['x-accel-buffering']).toBe('no');
    expect(body.equals(make(50_000))).toBe(true);
  });

  test('pacing goes by the clock, in slices of a tick', () => {
    const pacer = new Pacer(1000);
    expect(pacer.sliceBytes(10)).toBe(10);
    const [first, second] = [pacer.waitMs(60_000), pacer.waitMs(60_000)];
    expect([Math.round(first / 10_000), Math.round(second / 10_000)]).toEqual([6, 12]);
  });

  test.each([
    ['truncate', 0],
    ['truncate', 700_001],
    ['reset', 0],
    ['reset', 700_001],
  ])('%s at %d sends exactly the bytes before it', async (fault, at) => {
    for (const chunked of [false, true]) {
      const { headers, body, complete } = await call(
        `/v1/content/1MB?fault=${fault}&faultAt=${at}&chunked=${chunked}`,
      );
      expect(complete).toBe(false);
      expect(body.length).toEqual(at);
      expect(headers['cache-control']).toBe('no-store, no-transform');
      expect(body.equals(make('1MB').subarray(0, at))).toBe(true);
    }
  });

  test('corrupt changes one byte, and only in a response that includes it', async () => {
    const path = '/v1/content/1000?fault=corrupt&faultAt=600';
    const expected = make(1000);
    expected[600] ^= 0xff;
    expect((await call(path)).body).toEqual(expected);
    expect((await call(path, { headers: { Range: 'bytes=600-' } })).body).toEqual(expected.subarray(600));
    const before = await call(path, { headers: { Range: 'bytes=0-599' } });
    expect([before.body, before.headers['cache-control']]).toEqual([
      expected.subarray(0, 600),
      'no-store, no-transform',
    ]);
  });
});

describe("other tools' routes", () => {
  test("httpbin's have no clamp", async () => {
    expect((await call('/bytes/200000?seed=5')).body.equals(make(200_000, { seed: 5 }))).toBe(true);
    expect(
      (await call('/stream-bytes/200000?seed=5&chunk_size=999')).body.equals(make(200_000, { seed: 5 })),
    ).toBe(true);
    expect(String((await call('/range/200000', { headers: { Range: 'bytes=-3' } })).body)).toBe('fgh');
    expect(await call('/drip?numbytes=3&duration=0.1&code=418')).toMatchObject({
      status: 418,
      body: Buffer.from('***'),
    });
    expect((await call('/bytes/16')).body).not.toEqual((await call('/bytes/16')).body);
  });

  test("Cloudflare's give the server's time", async () => {
    for (const { status, headers } of [
      await call('/__down?bytes=1000&measId=1&during=idle'),
      await call('/__up?measId=1', { method: 'POST', body: 'x' }),
    ]) {
      expect([status, headers['timing-allow-origin']]).toEqual([200, '*']);
      expect(Number(/^cfRequestDuration;dur=(.*)/.exec(headers['server-timing'])[1])).toBeGreaterThan(0.01);
    }
  });

  test.each(['/%s', '/%s.php', '/backend/%s', '/backend/%s.php'])(
    "LibreSpeed's answer at %s",
    async (form) => {
      const at = (name, query, options) => call(`${form.replace('%s', name)}?cors&r=0.5${query}`, options);
      expect((await at('garbage', '')).body).toHaveLength(4 * MB);
      expect((await at('garbage', '&ckSize=1')).headers).toMatchObject({
        'content-length': '1048576',
        'cache-control': 'no-store, no-transform',
      });
      expect(
        await at('empty', '', {
          method: 'POST',
          body: make('1MB'),
          headers: { 'Content-Encoding': 'identity' },
        }),
      ).toMatchObject({ status: 200, body: Buffer.alloc(0) });
      expect((await at('empty', '')).status).toBe(200);
      expect((await at('getIP', '&isp=true&distance=km')).json).toEqual({
        processedString: '127.0.0.1',
        rawIspInfo: '',
      });
    },
  );
});
