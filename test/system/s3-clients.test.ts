// Buckets as real clients see them.
import { readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { COMMAND } from '../support/ballast.js';
import { make } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch, server } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';
import { attempt, find, run } from '../support/programs.js';
import { npmReader } from '../support/readers.js';
import { CLIENTS, clientEnv, sdkOf, sync } from '../support/s3-clients.js';

async function bucketOf(api, spec, secret) {
  const { s3 } = await api.set(spec);
  return { endpoint: api.url, name: s3.bucket, key: s3.accessKeyId, secret };
}

const verify = (folder, set, ...flags) => attempt(COMMAND, ['verify', folder, '--set', set, ...flags]);

async function downloadsOf(api) {
  const metrics = String((await api.call('/metrics')).body);
  return metrics.match(/^ballast_requests_total.*"GET \/\{bucket\}\/\{key\}".*/gm);
}

test('the three commands of the docs list, copy and check a bucket', async () => {
  const [api, cwd] = [await server(), await mounted(tmpfs(2300))];
  const script = /^```bash\n(aws s3 ls.*?)```/ms.exec(readFileSync('docs/s3.md', 'utf8'))[1];
  for (const [name, path] of [
    ['ballast', COMMAND],
    ['aws', find('aws')],
  ])
    symlinkSync(path, join(subfolder(cwd, 'bin'), name));
  const env = {
    ...clientEnv({ endpoint: api.url }, scratch()),
    PATH: `${cwd}/bin:${dirname(process.execPath)}:${process.env.PATH}`,
  };
  const output = await run('bash', ['-ec', script.replaceAll('http://127.0.0.1:8080', api.url)], {
    cwd,
    env,
  });
  expect(output).toMatch(
    /^2020-01-01 .* 4096 file-000000001.bin\n.*copy matches: 4776 files and 500 folders, by bytes and times/s,
  );
});

const SHARE = { seed: 's', preset: 'share', count: 150, maxSize: '12MB', changes: true, generation: 3 };

test.each(CLIENTS)(
  '%s copies a share with awkward names from a private server, and a second sync moves nothing',
  async (client) => {
    const api = await server({ BALLAST_PRIVATE: 'true', BALLAST_TOKEN: 'the-secret-key' });
    // The others lose some by their own doing: rclone takes two forms of é for one, and s5cmd fails on the longest name.
    const awkwardNames = ['aws', 'sdk'].includes(client) || ['case', 'url'];
    const bucket = await bucketOf(api, { ...SHARE, awkwardNames }, api.token);
    const [folder, home] = [await mounted(tmpfs(400)), scratch()];
    expect(await sync(client, bucket, folder, home)).toMatchObject({ code: 0 });
    // A bucket has no empty folders, and only some clients keep times.
    const allowed = ['missingFolder', ...(['aws', 'rclone', 's3cmd'].includes(client) ? [] : ['wrongTime'])];
    expect(await verify(folder, bucket.key, '--allow', allowed.join())).toMatchObject({ code: 0 });
    if (client === 'sdk') return;
    const before = await downloadsOf(api);
    expect(await sync(client, bucket, folder, home)).toMatchObject({ code: 0 });
    expect([before.length > 0, await downloadsOf(api)]).toEqual([true, before]);
    const wrong = await sync(client, { ...bucket, secret: 'another-secret' }, scratch(), scratch());
    expect(wrong.stdout + wrong.stderr).toMatch(/signature|Access Denied/i);
  },
);

describe('under a fault in the first try of each path', () => {
  const FAULTS = {
    503: { status: 503 },
    reset: { fault: 'reset' },
    truncate: { fault: 'truncate' },
    stall: { fault: 'stall' },
    corrupt: { fault: 'corrupt' },
  };
  const rows = [
    ...readFileSync('docs/s3.md', 'utf8').matchAll(
      /^\|[^|]+((?:\| (?:recovers|fails|waits|\*\*no error\*\*) +){5})\|$/gm,
    ),
  ];

  test.each(CLIENTS.map((client, i) => [client, i]))('%s does what the docs say', async (client, i) => {
    const api = await server();
    const outcomes = Object.values(FAULTS).map(async (fault) => {
      const bucket = await bucketOf(api, {
        seed: 's',
        files: [{ size: '1MB', count: 2 }],
        delivery: { ...fault, failFirst: 1 },
      });
      const folder = scratch();
      const { code } = await sync(client, bucket, folder, scratch(), fault.fault === 'stall');
      if (code !== 0) return code === 'SIGKILL' ? 'waits' : 'fails';
      return (await verify(folder, bucket.key)).code === 0 ? 'recovers' : '**no error**';
    });
    expect(await Promise.all(outcomes)).toEqual(
      rows[i]?.[1]
        .split('|')
        .slice(1)
        .map((cell) => cell.trim()),
    );
  });
});

test('pyarrow reads a bucket of Parquet files as one table', async () => {
  const api = await server();
  const content = { kind: 'parquet', schema: 'uuid,name,placed:date,total:decimal' };
  const bucket = await bucketOf(api, {
    seed: 's',
    content,
    files: [{ size: '1MB', count: 12 }],
    tree: { depth: 1, fanout: 3 },
  });
  const script = `import sys, pyarrow.dataset as ds, pyarrow.fs as fs, pyarrow.compute as pc
s3 = fs.S3FileSystem(endpoint_override=sys.argv[1], access_key=sys.argv[2], secret_key='any', region='us-east-1')
data = ds.dataset('set', filesystem=s3)
table = data.to_table()
print(len(data.files), table.num_rows, pc.count_distinct(table['uuid']), *table.column_names)`;
  const [files, rows, uuids, ...columns] = (
    await run('python-arrow', ['-c', script, api.url, bucket.key], { env: clientEnv(bucket, scratch()) })
  )
    .trim()
    .split(' ');
  expect([files, rows > 100_000, uuids, columns]).toEqual([
    '12',
    true,
    rows,
    ['uuid', 'name', 'placed', 'total'],
  ]);
});

test('the SDK takes every operation, and reads each refusal', async () => {
  const api = await server();
  const { s3 } = await sdkOf({ endpoint: api.url });
  const object = { Bucket: '12x1kb-txt--a', Key: 'file-02.txt' };
  const { Bucket } = object;
  expect((await s3.listBuckets({ MaxBuckets: 2 })).Buckets.map(({ Name }) => Name)).toEqual([
    '1000x1mb',
    '100mx4kb',
  ]);
  expect(await s3.headBucket({ Bucket })).toMatchObject({ BucketRegion: 'us-east-1' });
  expect((await s3.getBucketLocation({ Bucket })).LocationConstraint ?? '').toBe('');
  const page = await s3.listObjects({ Bucket, Delimiter: '0', Marker: 'file-0', MaxKeys: 2 });
  expect(page).toMatchObject({
    CommonPrefixes: [{ Prefix: 'file-10' }],
    Contents: [{ Key: 'file-11.txt', Size: 1024 }],
    NextMarker: 'file-11.txt',
  });
  const { ETag, LastModified } = await s3.headObject(object);
  expect((await s3.listObjectsV2({ Bucket, StartAfter: 'file-01.txt' })).Contents[0]).toMatchObject({
    ETag,
    LastModified,
  });
  const part = await s3.getObject({ ...object, Range: 'bytes=1000-9999', IfMatch: ETag });
  expect(Buffer.from(await part.Body.transformToByteArray())).toEqual(
    make('1KB.txt', { seed: 'a/2' }).subarray(1000),
  );
  for (const [call, name] of [
    [() => s3.getObject({ Bucket, Key: 'file-13.txt' }), 'NoSuchKey'],
    [() => s3.getObject({ ...object, Range: 'bytes=2000-' }), 'InvalidRange'],
    [() => s3.getObject({ ...object, IfMatch: '"x"' }), 'PreconditionFailed'],
    [() => s3.listObjectsV2({ Bucket: 'photos' }), 'NoSuchBucket'],
    [() => s3.putObject({ ...object, Body: Buffer.alloc(3e6) }), 'AccessDenied'],
    [() => s3.deleteObject(object), 'AccessDenied'],
    [() => s3.getBucketVersioning({ Bucket }), 'NotImplemented'],
  ])
    await expect(call()).rejects.toMatchObject({ name });
});

test('a private server checks the secret and the time of a signature, in a header and in a presigned URL', async () => {
  const api = await server({ BALLAST_PRIVATE: 'true', BALLAST_TOKEN: 'the-secret-key' });
  const bucket = await bucketOf(
    api,
    { seed: 's', files: [{ size: 9, count: 2 }], name: "a+b (é)'*{index}" },
    api.token,
  );
  const { getSignedUrl } = await npmReader('@aws-sdk/s3-request-presigner');
  const { sdk, s3 } = await sdkOf(bucket);
  const object = { Bucket: 'set', Key: "a+b (é)'*1" };
  const presign = (options) =>
    getSignedUrl(s3, new sdk.GetObjectCommand({ ...object, ResponseContentType: 'a/b; c=d' }), options);
  const codeOf = async (url) => /<Code>(\w+)/.exec(await (await fetch(url)).text())[1];
  const url = await presign({ expiresIn: 60 });
  const response = await fetch(url);
  expect([
    response.headers.get('content-type'),
    response.headers.get('cache-control'),
    Buffer.from(await response.arrayBuffer()),
  ]).toEqual(['a/b; c=d', 'private, no-transform', make(9, { seed: 's/1' })]);
  expect(await codeOf(url.replace('1?', '2?'))).toBe('SignatureDoesNotMatch');
  expect(await codeOf(url.replace('Expires=60', 'Expires=600'))).toBe('SignatureDoesNotMatch');
  expect(await codeOf(await presign({ expiresIn: 60, signingDate: new Date(Date.now() - 90_000) }))).toBe(
    'AccessDenied',
  );
  expect(await codeOf(`${api.url}/1x1b/file-1.bin`)).toBe('AccessDenied');
  for (const minutes of [-20, 20]) {
    const late = await sdkOf(bucket, { systemClockOffset: minutes * 60_000, maxAttempts: 1 });
    await expect(late.s3.getObject(object)).rejects.toMatchObject({ name: 'RequestTimeTooSkewed' });
  }
});
