// Buckets over plain requests. test/system/s3-clients.test.ts has real clients, and real signatures.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { DOMParser, onWarningStopParsing } from '@xmldom/xmldom';
import { afterAll, expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { make } from '../support/content.js';
import { openService, scratch, service } from '../support/fixtures.js';

const api = await openService();
afterAll(api.stop);

const signed = (key) => ({
  Authorization: `AWS4-HMAC-SHA256 Credential=${key}/20200101/us-east-1/s3/aws4_request, SignedHeaders=host, Signature=0`,
});

function textsIn({ body }, tag) {
  const document = new DOMParser({ onError: onWarningStopParsing }).parseFromString(String(body), 'text/xml');
  return [...document.getElementsByTagName(tag)].map(({ textContent }) => textContent);
}

async function bucketOf(spec, client = api) {
  const { url, s3 } = await client.set(spec);
  const call = (path, headers) =>
    client.call(`/set${path}`, { headers: { ...signed(s3.accessKeyId), ...headers } });
  return { url, call };
}

test.each([
  ['1000x1mb', 'file-1000.bin', '1MB', '1000x1mb/1000'],
  ['50kx200kb-pdf', 'file-50000.pdf', '200KB.pdf', '50kx200kb-pdf/50000'],
  ['100mx4kb--run7', 'file-100000000.bin', '4KB', 'run7/100000000'],
  ['2x1.5mib-tar.gz--a--b', 'file-2.tar.gz', '1.5MB.tgz', 'a--b/2'],
  ['2x90-depth-gauge--a.b', 'file-2.txt', '90?kind=depth-gauge', 'a.b/2'],
])('the last object of %s is %s', async (bucket, key, name, seed) => {
  const { body } = await api.call(`/${bucket}/${key}`);
  const [size, query] = name.split('?');
  expect(body.equals(make(size, { ...Object.fromEntries(new URLSearchParams(query)), seed }))).toBe(true);
  const rest = await api.call(`/${bucket}?marker=${key.slice(0, -1)}`);
  expect([textsIn(rest, 'Key'), textsIn(rest, 'IsTruncated')]).toEqual([[key], ['false']]);
});

test.each([
  ['GET', '/photos?list-type=2', 404, 'NoSuchBucket', 'COUNTxSIZE'],
  ['GET', '/10x1MB', 400, 'InvalidBucketName', 'small letters'],
  ['GET', `/1x1b--${'a'.repeat(60)}`, 400, 'InvalidBucketName', '3 to 63'],
  ['GET', '/10x1mb-exe', 400, 'InvalidBucketName', 'no kind "exe"'],
  ['GET', '/10x1b-pdf', 400, 'InvalidBucketName', 'nearest size'],
  ['GET', '/0x1b', 400, 'InvalidBucketName', 'count'],
  ['GET', '/101mx1b', 400, 'InvalidBucketName', 'the most is'],
  ['GET', '/1x1b--random', 400, 'InvalidBucketName', 'another seed'],
  ['GET', '/set', 403, 'InvalidAccessKeyId', 'POST /v1/sets'],
  ['GET', '/1x1b/%3Ca%3E%EF%BF%BF', 404, 'NoSuchKey', '"<a>?"'],
  ['GET', '/1x1b/%ff', 400, 'InvalidArgument', 'percent-encoding'],
  ['GET', '/1x1b?max-keys=-1', 400, 'InvalidArgument', 'max-keys'],
  ['GET', '/1x1b?list-type=3', 400, 'InvalidArgument', 'list-type'],
  ['GET', '/1x1b?encoding-type=hex', 400, 'InvalidArgument', 'encoding-type'],
  ['GET', '/1x1b?list-type=2&continuation-token=abc', 400, 'InvalidArgument', 'continuation-token'],
  ['GET', '/1x1b?prefix=%01', 400, 'InvalidArgument', 'encoding-type=url'],
  ['GET', '/1x1b/file-1.bin?versionId=7', 400, 'InvalidArgument', 'versionId'],
  ['GET', '/1x1b/file-1.bin?response-expires=a%0D%0Ab', 400, 'InvalidArgument', 'ASCII'],
  ['GET', '/1x1b/file-1.bin?partNumber=2', 416, 'InvalidPartNumber', 'one part'],
  ['GET', '/1x1b?versions', 501, 'NotImplemented', '"versions"'],
  ['GET', '/1x1b/file-1.bin?acl', 501, 'NotImplemented', '"acl"'],
  ['GET', '/1x1b/file-1.bin?rate=1KB', 501, 'NotImplemented', '"rate"'],
  ['PUT', '/1x1b/file-1.bin', 403, 'AccessDenied', 'read-only'],
  ['POST', '/1x1b?delete', 403, 'AccessDenied', 'read-only'],
])('%s %s is %i %s', async (method, path, status, code, cause) => {
  const answer = await api.call(path, { method });
  expect([answer.status, textsIn(answer, 'Code'), textsIn(answer, 'Message')]).toEqual([
    status,
    [code],
    [expect.stringContaining(cause)],
  ]);
});

test('other routes are left alone, also with a signature for a gateway', async () => {
  expect((await api.call('/v1/content/9', { headers: signed('a') })).body.length).toBe(9);
  for (const method of ['GET', 'POST'])
    expect((await api.call('/photos', { method })).json.code).toBe('not_found');
  expect(textsIn(await api.call('/', { headers: signed('a') }), 'Name')).toContain('share-2gb');
});

test.each([1, 2])(
  'version %i lists awkward keys as text, in pages, and each key can be fetched',
  async (version) => {
    const { url, call } = await bucketOf({ files: [{ size: 3, count: 9 }], awkwardNames: true });
    const rows = String((await api.call(`${url}?format=ndjson`)).body)
      .trim()
      .split('\n');
    const paths = rows
      .map((row) => JSON.parse(row).path)
      .sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
    const [start, next] =
      version === 1 ? ['marker', 'NextMarker'] : ['list-type=2&continuation-token', 'NextContinuationToken'];
    for (const [encoding, decoded] of [
      ['', String],
      ['url', decodeURIComponent],
    ]) {
      const keys = [];
      for (let place = ''; place !== undefined;) {
        const page = await call(
          `?max-keys=7&prefix=&delimiter=&encoding-type=${encoding}&${start}=${encodeURIComponent(decoded(place))}`,
        );
        keys.push(...textsIn(page, 'Key').map(decoded));
        [place] = textsIn(page, next);
        expect(textsIn(page, 'EncodingType').join()).toBe(encoding);
      }
      expect(keys).toEqual(paths);
    }
    for (const path of paths)
      expect([path, (await call(`/${encodeURIComponent(path)}`)).status]).toEqual([path, 200]);
    expect(textsIn(await call('?prefix=%3C%26%0D'), 'Prefix')).toEqual(['<&\r']);
  },
);

test('an object has one range, conditions, and a checksum when it is whole', async () => {
  const get = (headers, method, query = '') =>
    api.call(`/1x8mb/file-1.bin${query}`, {
      method,
      headers: { 'x-amz-checksum-mode': 'ENABLED', ...headers },
    });
  const { headers, body } = await get();
  expect([headers.etag, headers['last-modified']]).toEqual([
    expect.stringMatching(/^"[\da-f]{32}-1"$/),
    'Wed, 01 Jan 2020 00:00:00 GMT',
  ]);
  expect(Buffer.from(headers['x-amz-checksum-crc32'], 'base64').readUInt32BE()).toBe(crc32(body));
  expect(await get({ 'If-None-Match': headers.etag })).toMatchObject({
    status: 304,
    headers: { etag: headers.etag },
  });
  expect(await get({ Range: 'bytes=0-0,5-5' })).toMatchObject({ status: 200 });
  expect(await get({}, 'HEAD', '?partNumber=1')).toMatchObject({
    status: 206,
    headers: { 'x-amz-mp-parts-count': '1' },
  });
  const others = [
    await get({ Range: 'bytes=2-5' }, 'HEAD'),
    await get({ 'If-Match': '"a"' }),
    await api.call('/1x8193kb/file-1.bin', { method: 'HEAD', headers: { 'x-amz-checksum-mode': 'ENABLED' } }),
  ];
  expect(others.map(({ status, headers }) => [status, headers['x-amz-checksum-crc32']])).toEqual([
    [206, undefined],
    [412, undefined],
    [200, undefined],
  ]);
  expect(others[0].headers['content-length']).toBe('4');
  expect(
    (await get({}, 'HEAD', '?response-content-type=text/html')).headers['content-security-policy'],
  ).toContain('sandbox');
});

test("a key's ETag changes from one generation to the next exactly when its bytes do", async () => {
  const spec = {
    seed: 's',
    files: [{ size: '5KB', count: 40 }],
    changes: { modify: 20, stealth: 20, append: 20, touch: 20 },
  };
  const versions = [];
  for (const generation of [0, 1]) {
    const { call } = await bucketOf({ ...spec, generation });
    const list = await call('');
    const objects = await Promise.all(textsIn(list, 'Key').map((key) => call(`/${key}`)));
    expect(objects.map(({ headers }) => headers.etag)).toEqual(textsIn(list, 'ETag'));
    versions.push(objects);
  }
  const changes = versions[0].map(({ headers, body }, i) => [
    headers.etag !== versions[1][i].headers.etag,
    !body.equals(versions[1][i].body),
  ]);
  expect([changes.filter(([tag, bytes]) => tag !== bytes), changes.filter(([tag]) => tag).length]).toEqual([
    [],
    24,
  ]);
});

test('failFirst counts for each path of each set, over S3 and plain HTTP together', async () => {
  const spec = { files: [{ size: 9, count: 2 }], delivery: { status: 503, retryAfter: '3s', failFirst: 2 } };
  const [{ url, call }, other] = [await bucketOf(spec), await bucketOf(spec)];
  const first = await call('/file-1.bin');
  expect([textsIn(first, 'Code'), first.headers['retry-after']]).toEqual([['SlowDown'], '3']);
  const statuses = [];
  for (const request of [
    () => api.call(`${url}file-1.bin`),
    () => call('/file-1.bin'),
    () => call('/file-2.bin'),
    () => other.call('/file-1.bin'),
    () => call(''),
    () => api.call(url),
    () => call(''),
  ])
    statuses.push((await request()).status);
  expect(statuses).toEqual([503, 200, 503, 503, 503, 503, 200]);
});

test('a fault leaves lists and short files alone, and a checksum is that of the right bytes', async () => {
  const { url, call } = await bucketOf({
    seed: 's',
    files: [{ size: 9 }, { size: 5 }],
    delivery: { fault: 'corrupt', faultAt: 5 },
  });
  const [right, short] = [make(9, { seed: 's/1' }), make(5, { seed: 's/2' })];
  const { headers, body } = await call('/file-1.bin', { 'x-amz-checksum-mode': 'ENABLED' });
  expect([body[5] ^ right[5], Buffer.from(headers['x-amz-checksum-crc32'], 'base64').readUInt32BE()]).toEqual(
    [255, crc32(right)],
  );
  expect([(await api.call(`${url}file-1.bin`)).body, (await call('/file-2.bin')).body]).toEqual([
    body,
    short,
  ]);
  expect([
    (await call('')).status,
    (await api.call(url)).status,
    (await api.call(`${url.slice(0, -1)}.tar`)).status,
  ]).toEqual([200, 200, 200]);
});

test.each([
  ['/v1/sets', { failRate: 0.5 }, 'delivery: failRate: it needs a status or a fault'],
  ['/v1/sets', { delay: 'soon' }, 'delivery: delay'],
  ['/v1/sets', { encoding: 'gzip' }, 'no field "encoding"'],
  ['/v1/jobs', { delay: '1s' }, 'delivery says how a data set is served'],
])('%s refuses the delivery %j', async (path, delivery, cause) => {
  const body = JSON.stringify({ files: [{ size: 1 }], delivery });
  expect((await api.call(path, { method: 'POST', body })).json).toMatchObject({
    status: 400,
    detail: expect.stringContaining(cause),
  });
});

test('a set whose folder is too large to sort has no s3, and says why', async () => {
  const set = await api.set({ files: [{ size: 1, count: 100_001 }], name: '{random}' });
  expect([set.s3, set.warnings]).toEqual([undefined, [expect.stringContaining('a list can sort 100000')]]);
  expect(textsIn(await api.call('/set', { headers: signed(set.url.split('/')[3]) }), 'Code')).toEqual([
    'NoSuchBucket',
  ]);
});

test("a set with the operator's word list needs a true signature", async () => {
  const assets = scratch();
  writeFileSync(join(assets, 'own.txt'), 'acme\nglobex\n');
  const guarded = await service({ BALLAST_ASSETS_DIR: assets });
  const { call } = await bucketOf(
    { files: [{ size: 99 }], content: { kind: 'words', dictionary: 'own' } },
    guarded,
  );
  for (const path of ['', '/file-1.txt']) {
    const answer = await call(path, { 'x-amz-date': '20200101T000000Z' });
    expect([textsIn(answer, 'Code'), answer.headers['access-control-allow-origin']]).toEqual([
      ['SignatureDoesNotMatch'],
      undefined,
    ]);
  }
});

test('the command checks a download of a bucket, and fails a damaged one', async () => {
  const cwd = scratch();
  mkdirSync(join(cwd, 'copy'));
  for (const key of ['file-1.bin', 'file-2.bin'])
    writeFileSync(join(cwd, 'copy', key), (await api.call(`/2x1kb/${key}`)).body);
  const verify = (set) => ballast(['verify', 'copy', '--set', set], { cwd });
  expect(await verify('s3://2x1kb/')).toMatchObject({ code: 0 });
  expect(await verify('s3://2x1kb--other')).toMatchObject({ code: 4 });
  expect(await verify('s3://photos')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('COUNTxSIZE'),
  });
  writeFileSync(join(cwd, 'job.json'), '{"files":[{"size":1}]}');
  const { stdout, stderr } = await ballast(['submit', 'job.json', '--set', '--url', api.url], { cwd });
  expect(stderr).toMatch(
    new RegExp(`Endpoint +${api.url}\n +Bucket +set\n +Access key ID +${stdout.split('/')[5]}\n`),
  );
});

test('buckets are listed at a base path that has no closing slash', async () => {
  const { call } = await service({ BALLAST_BASE_PATH: '/lab' });
  expect(textsIn(await call('/lab', { headers: signed('a') }), 'Name')).toContain('share-2gb');
});
