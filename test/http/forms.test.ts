import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { MB, make } from '../support/content.js';
import { openService } from '../support/fixtures.js';

const api = await openService();
afterAll(api.stop);

function formOf(...entries) {
  const form = new FormData();
  for (const [field, value, name] of entries) {
    if (name === undefined) form.append(field, value);
    else form.append(field, new Blob([value], { type: 'image/png' }), name);
  }
  return form;
}

async function post(path, body, headers) {
  const response = await fetch(api.url + path, { method: 'POST', body, headers, duplex: 'half' });
  return {
    status: response.status,
    warning: response.headers.get('x-ballast-warning'),
    ...(await response.json()),
  };
}

test("verify checks a form's one file, and says where it differs", async () => {
  expect(
    await post('/v1/verify/3MB', formOf(['note', 'x'.repeat(5000)], ['upload', make('3MB'), 'a.bin'])),
  ).toMatchObject({ status: 200, bytes: 3 * MB });
  expect(await post('/v1/verify/0', formOf(['upload', '', 'empty']))).toMatchObject({
    status: 200,
    bytes: 0,
  });
  const wrong = make('3MB').fill(0, 2_000_000, 2_000_009);
  expect(await post('/v1/verify/3MB', formOf(['upload', wrong, 'a.bin']))).toMatchObject({
    status: 422,
    firstMismatch: 2_000_000,
    receivedBytes: 3 * MB,
  });
  expect((await post('/v1/verify/1', formOf(['a', 'text']))).detail).toMatch(/has 0 files/);
  expect((await post('/v1/verify/1', formOf(['a', 'x', 'a'], ['b', 'x', 'b']))).detail).toMatch(
    /has 2 files/,
  );
  expect(
    (await post('/v1/verify/9KB', make('9KB'), { 'Content-Type': 'multipart/form-data; boundary=x' })).status,
  ).toBe(200);
});

test('a form is read alike however it is cut, and one that is cut short does not pass', async () => {
  const encoded = new Response(formOf(['a', 'field'], ['upload', make('2KB.txt'), 'a.txt']));
  const headers = { 'Content-Type': encoded.headers.get('content-type') };
  const body = Buffer.from(await encoded.arrayBuffer());
  async function* cutAt(cuts) {
    for (const [i, end] of [...cuts, body.length].entries()) {
      yield body.subarray(cuts[i - 1] ?? 0, end);
      await sleep(1);
    }
  }
  const offsets = fc.oneof(
    fc.integer({ min: 1, max: 250 }),
    fc.integer({ min: body.length - 60, max: body.length - 1 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(offsets, { maxLength: 6 }), async (cuts) => {
      expect((await post('/v1/verify/2KB.txt', cutAt(cuts.sort((a, b) => a - b)), headers)).status).toBe(200);
    }),
    { numRuns: 40 },
  );
  for (const length of [0, 30, 150, 1000, body.length - 20]) {
    expect((await post('/v1/verify/2KB.txt', body.subarray(0, length), headers)).status).toBe(400);
    expect(await post('/v1/sink', body.subarray(0, length), headers)).toMatchObject({
      status: 200,
      bytes: length,
      warning: expect.stringContaining('cannot be read'),
    });
  }
});

test("the sink counts a form's whole body, and lists up to 100 of its files", async () => {
  const { bytes, files } = await post(
    '/v1/sink',
    formOf(['a', 'text'], ['photo', make('1MB'), 'Zoë 1.png'], ['none', '', '']),
  );
  expect(files).toEqual([{ field: 'photo', name: 'Zoë 1.png', type: 'image/png', bytes: MB }]);
  expect(bytes).toBeGreaterThan(MB + 200);
  const many = await post('/v1/sink', formOf(...Array(101).fill(['f', 'x', 'name'])));
  expect([many.files.length, many.warning]).toEqual([
    100,
    "Only the first 100 of the form's 101 files are listed.",
  ]);
  expect((await post('/v1/sink', formOf(...Array(1001).fill(['f', 'x'])))).warning).toMatch(
    /more than 1000 fields/,
  );
  expect((await post('/v1/verify/1', formOf(...Array(10_001).fill(['f', 'x', 'name'])))).detail).toMatch(
    /more than 10000 parts/,
  );
});

test('maxBytes takes an upload of that size, and refuses one more byte, declared or not', async () => {
  async function* undeclared(size) {
    yield Buffer.alloc(size);
  }
  for (const bodyOf of [Buffer.alloc, undeclared]) {
    expect(await post('/v1/sink?maxBytes=1MB', bodyOf(MB))).toMatchObject({
      status: 200,
      bytes: MB,
      warning: null,
    });
    expect(await post('/v1/sink?maxBytes=1MB', bodyOf(MB + 1))).toMatchObject({
      status: 413,
      code: 'body_too_large',
    });
  }
  expect((await post('/v1/sink?maxBytes=1KB&units=si', Buffer.alloc(1001))).status).toBe(413);
});

test.each([
  ['Content-Disposition: form-data; name="a"\r\nContent-Type: image/png', 'a Content-Type but no filename'],
  [
    `X: ${'y'.repeat(20_000)}\r\nContent-Disposition: form-data; name="a"; filename="b"`,
    'first 16KB of its headers',
  ],
])('the sink says why a form has no file (%#)', async (headers, why) => {
  const body = `--B\r\n${headers}\r\n\r\nabc\r\n--B--\r\n`;
  expect(await post('/v1/sink', body, { 'Content-Type': 'multipart/form-data; boundary=B' })).toMatchObject({
    files: [],
    warning: expect.stringContaining(why),
  });
});
