import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { engine, make, read } from '../support/content.js';
import { openService, service } from '../support/fixtures.js';

const { call, stop } = await openService();
afterAll(stop);

const get = (name, headers, method) => call(`/v1/content/${name}`, { headers, method });
const WHOLE = make(1000);

test.each([
  ['0', 0],
  ['1', 1],
  ['18B', 18],
  ['100%20kb', 102_400],
  ['1.5MB.bin', 1_572_864],
  ['1,5KB', 1536],
  ['1e6', 1e6],
  ['1KB?units=si', 1000],
])('%s is %d bytes', async (name, size) => {
  const { status, headers, body } = await get(name);
  expect([status, headers['content-length']]).toEqual([200, String(size)]);
  expect(body.equals(make(size))).toBe(true);
});

test('HEAD of 1 PB has the headers of GET', async () => {
  const { headers, body } = await get(
    '1PB.txt?seed=a%20b&filename=Gr%C3%BC%C3%9Fe%20%221%22.txt',
    {},
    'HEAD',
  );
  expect(body).toHaveLength(0);
  expect(headers).toMatchObject({
    'content-length': '1125899906842624',
    'content-type': 'text/plain; charset=utf-8',
    'accept-ranges': 'bytes',
    'x-ballast-seed': 'a%20b',
    'cache-control': 'no-transform',
    'access-control-allow-origin': '*',
    'cross-origin-resource-policy': 'cross-origin',
    'x-content-type-options': 'nosniff',
    'content-disposition': `attachment; filename="Gr__e \\"1\\".txt"; filename*=UTF-8''Gr%C3%BC%C3%9Fe%20%221%22.txt`,
    etag: expect.stringMatching(/^"\w+"$/),
  });
});

test('the kind alone decides the media type, and text is never compressed', async () => {
  const { headers, body } = await get('9.html?kind=pattern&text=<a>,+', { 'Accept-Encoding': 'gzip' });
  expect([headers['content-type'], String(body)]).toEqual(['application/octet-stream', '<a>, <a>,']);
});

test('the ETag follows the bytes, not the spelling or the delivery', async () => {
  const tag = async (name) => (await get(name)).headers.etag;
  const same = [
    '1KB',
    '1024.dat?kind=random&seed=1024&compress=1',
    '1K?_=1&r=2&t=3&n=4&cb=5&nocache',
    '1KB?rate=1GB&chunked=true&filename=a',
  ];
  expect(new Set(await Promise.all(same.map(tag))).size).toBe(1);
  expect(
    new Set(await Promise.all(['1KB', '1KB?seed=1', '1025?seed=1024', '1KB?compress=2', '1KB.txt'].map(tag)))
      .size,
  ).toBe(5);
});

test('seed=random gives fresh bytes, no ranges, and the URL that repeats them', async () => {
  const [first, second] = [
    await get('1KB.csv?seed=random&columns=2', { Range: 'bytes=0-9' }),
    await get('1KB.csv?seed=random&columns=2'),
  ];
  expect([first.status, first.headers['accept-ranges']]).toEqual([200, 'none']);
  expect(first.headers['cache-control']).toContain('no-store');
  expect(first.body).not.toEqual(second.body);
  expect((await call(first.headers['content-location'])).body).toEqual(first.body);
});

test('a cut depth-gauge line is announced', async () => {
  expect((await get('100?kind=depth-gauge')).headers['x-ballast-warning']).toMatch(/cut after 36/);
  expect((await get('128?kind=depth-gauge')).headers['x-ballast-warning']).toBeUndefined();
});

describe('ranges', () => {
  test.each([
    ['0-0', 0, 0],
    ['990-', 990, 999],
    ['-10', 990, 999],
    ['-5000', 0, 999],
    ['500-99999999999999999999', 500, 999],
    ['0-4, 5-9,', 0, 9],
    ['2000-,7-8', 7, 8],
  ])('bytes=%s is %d to %d', async (range, start, end) => {
    const { status, headers, body } = await get('1000', { Range: `bytes=${range}` });
    expect([status, headers['content-range']]).toEqual([206, `bytes ${start}-${end}/1000`]);
    expect(body).toEqual(WHOLE.subarray(start, end + 1));
  });

  test.each([
    ['1000', '1000-'],
    ['1000', '-0'],
    ['0', '0-'],
  ])('of %s bytes, bytes=%s is a 416 that gives the length', async (size, range) => {
    const { status, headers } = await get(size, { Range: `bytes=${range}` });
    expect([status, headers['content-range'], headers.etag]).toEqual([416, `bytes */${size}`, undefined]);
  });

  test.each(['lines=1-2', 'bytes=a-b', 'bytes'])('%s is ignored', async (range) => {
    expect((await get('1000', { Range: range })).body).toEqual(WHOLE);
  });

  test('several come as multipart/byteranges', async () => {
    const { headers, body } = await get('26?kind=pattern&text=abcdefghijklmnopqrstuvwxyz', {
      Range: 'bytes=0-1,-2',
    });
    const [, boundary] = /^multipart\/byteranges; boundary=(.+)$/.exec(headers['content-type']);
    const part = (range, text) =>
      `--${boundary}\r\nContent-Type: application/octet-stream\r\nContent-Range: bytes ${range}/26\r\n\r\n${text}\r\n`;
    expect(String(body)).toBe(`${part('0-1', 'ab')}${part('24-25', 'yz')}--${boundary}--\r\n`);
  });

  test('the end of 1 PB is there at once', async () => {
    expect((await get('1PB', { Range: 'bytes=-100' })).body).toEqual(read(engine.open('1PB'), 2 ** 50 - 100));
  });

  test('any header gives the whole, a true part or a 416', async () => {
    const ranges = fc.string({ unit: fc.constantFrom('0', '5', '999', '1000', '-', '-', ',', ' ', 'x') });
    await fc.assert(
      fc.asyncProperty(ranges, async (range) => {
        const { status, headers, body } = await get('1000', { Range: `bytes=${range}` });
        if (status === 416 || headers['content-type'].startsWith('multipart')) return;
        const [start, end] = status === 206 ? headers['content-range'].match(/\d+/g).map(Number) : [0, 999];
        expect(body).toEqual(WHOLE.subarray(start, end + 1));
      }),
      { numRuns: 300 },
    );
  });
});

test('conditions follow RFC 9110', async () => {
  const { etag } = (await get('1000')).headers;
  const Range = 'bytes=0-9';
  const cases = [
    [{ 'If-None-Match': etag }, 304],
    [{ 'If-None-Match': `"x", W/${etag}`, Range }, 304],
    [{ 'If-None-Match': '*' }, 304],
    [{ 'If-None-Match': '"x"' }, 200],
    [{ 'If-Match': etag }, 200],
    [{ 'If-Match': `W/${etag}` }, 412],
    [{ 'If-Range': etag, Range }, 206],
    [{ 'If-Range': `W/${etag}`, Range }, 200],
    [{ 'If-Range': 'Wed, 21 Oct 2015 07:28:00 GMT', Range }, 200],
  ];
  for (const [headers, status] of cases)
    expect([headers, (await get('1000', headers)).status]).toEqual([headers, status]);
  expect((await get('1000', { 'If-None-Match': etag })).headers.etag).toBe(etag);
});

test.each([
  ['-1', /negative/],
  ['2PB', /BALLAST_MAX_SIZE/],
  ['1e99', /too large/],
  ['lots', /not a size/],
  ['1,500MB', /ambiguous/],
  ['100Mbit', /no size/],
  ['1MB.mkv', /\.mkv.*\.xlsx/],
  ['1MB?kind=video', /kinds are: random/],
  ['1MB?size=2', /It takes: seed, units, revision, compress/],
  ['1MB.txt?compress=2', /words has no option/],
  ['1MB?compress=0', /compress/],
  ['1MB?block=100', /block/],
  ['1MB?seed=', /seed/],
  ['1MB?seed=a&seed=b', /twice/],
  ['%zz', /percent-encoding/],
  ['1MB?seed=%ff', /percent-encoding/],
  ['1MB?filename=a%0D%0AX:y', /filename.*line break/],
  ['1MB?filename=../a', /filename.*slash/],
  ['1MB?rate=0', /rate/],
  ['1MB?delay=2h', /delay.*1h/],
  ['1MB?faultAt=5', /needs a fault/],
  ['1KB?fault=reset&faultAt=1KB', /faultAt/],
  ['100.docx', /nearest size/],
  ['1MB?__proto__=1', /__proto__/],
])('%s is a 400 that names the cause', async (name, cause) => {
  const { status, headers, json } = await get(name);
  expect([status, headers['content-type']]).toEqual([400, 'application/problem+json; charset=utf-8']);
  expect(json.detail).toMatch(cause);
});

test('BALLAST_MAX_SIZE holds on every route', async () => {
  const small = await service({ BALLAST_MAX_SIZE: '1MB' });
  expect((await small.call('/v1/content/1MB')).status).toBe(200);
  for (const path of [
    '/v1/content/1048577',
    '/v1/content/99999rows.csv',
    '/bytes/1048577',
    '/__down?bytes=2e6',
    '/garbage',
    '/v1/checksum/2MB',
  ]) {
    expect((await small.call(path)).json.code).toBe('size_out_of_range');
  }
  expect((await small.call('/v1/kinds')).json.kinds[0].maxBytes).toBe(2 ** 20);
});

test('other routes and methods get a problem', async () => {
  expect((await call('/v2/content/1')).json.code).toBe('not_found');
  const { status, headers } = await get('1', {}, 'DELETE');
  expect([status, headers.allow]).toEqual([405, 'GET, HEAD']);
});

test('a preflight is answered', async () => {
  const { status, headers } = await get(
    '1',
    { Origin: 'http://other.test', 'Access-Control-Request-Headers': 'range' },
    'OPTIONS',
  );
  expect([status, headers['access-control-allow-headers']]).toEqual([204, 'range']);
});

test('kinds and choices have no letter case', async () => {
  const typed = await call('/v1/content/1KB?kind=LOG&format=JSON&units=SI');
  expect(String(typed.body)).toBe(String(make('1000.log', { format: 'json' })));
});
