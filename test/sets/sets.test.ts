import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { finish } from '../../src/runtime/steps.js';
import { Sets } from '../../src/sets/sets.js';
import { encodeToken } from '../../src/sets/token.js';
import { ballast } from '../support/ballast.js';
import { engine } from '../support/content.js';
import { openService, scratch, service } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';

const api = await openService();
afterAll(api.stop);

const create = (spec, on = api) => on.call('/v1/sets', { method: 'POST', body: JSON.stringify(spec) });
const urlOf = async (spec, on) => (await create(spec, on)).json.url;
const text = async (path) => String((await api.call(path)).body);
const one = { seed: 's', files: [{ size: '20KB', count: 3 }] };

test.each([
  {
    files: [{ size: { min: 0, max: '9KB' }, count: 12 }],
    tree: { depth: 2, fanout: 3 },
    name: '{word} #{random}.{ext}',
  },
  { preset: 'ladder', maxSize: '20KB', folderPerSize: true, name: '{size}.{ext}', content: { kind: 'pdf' } },
  { fill: { bytes: '25KB', fileSize: '10KB' }, content: { kind: 'words', needle: 'n{index}' }, revision: 2 },
  { files: [{ size: '3KB', count: 2 }], allocate: true, fileTimes: { from: '2001-01-01', to: '2011-01-01' } },
])('a set has the paths, bytes and times of the job %j', async (fields) => {
  const spec = { ...fields, seed: 'same', directory: 'a/b' };
  const [job, { json: set }] = [await api.finish(spec), await create(spec)];
  const rows = (await text(`${set.url}?format=ndjson`))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([set.filesTotal, set.bytesTotal]).toEqual([job.filesTotal, job.bytesTotal]);
  expect(rows.map(({ path }) => path).sort()).toEqual(filesIn(api.root).sort());
  for (const { path, url } of rows) {
    const { body, headers } = await api.call(new URL(url).pathname);
    expect(body.equals(readFileSync(join(api.root, path)))).toBe(true);
    expect(headers['last-modified']).toBe(
      spec.fileTimes && statSync(join(api.root, path)).mtime.toUTCString(),
    );
  }
  await api.remove(job.id);
});

test('the folders of any plan list each file once, and each path leads back to its file', async () => {
  const specs = fc.record(
    {
      files: fc.array(
        fc.record({
          size: fc.constantFrom(1, 2, { min: 0, max: 99 }),
          count: fc.integer({ min: 1, max: 40 }),
        }),
        { minLength: 1, maxLength: 4 },
      ),
      tree: fc.record({
        depth: fc.integer({ min: 1, max: 4 }),
        fanout: fc.constantFrom(1, 2, 3, 11, 100000),
      }),
      folderPerSize: fc.boolean(),
      directory: fc.constantFrom('x', 'd1/d2'),
      name: fc.constantFrom('{size}{index}7', 'abc{random}1{word}', '{index}{index}'),
      seed: fc.nat(),
    },
    { requiredKeys: ['files', 'seed'] },
  );
  const sets = new Sets(engine);
  await fc.assert(
    fc.asyncProperty(specs, async (spec) => {
      const { plan } = finish(sets.open(finish(sets.create(spec)).token));
      const walk = (folder) =>
        [...plan.entriesOf(folder)].flatMap((entry) => (entry.path ? [entry] : walk(entry)));
      const files = walk('.');
      expect(files.map(({ index }) => index).sort((a, b) => a - b)).toEqual([...Array(plan.total).keys()]);
      for (const { path, index } of files) {
        expect([plan.fileWith(path).index, plan.fileWith(`d1/${path}`), plan.folders.open(path)]).toEqual([
          index,
          undefined,
          undefined,
        ]);
      }
    }),
  );
});

test('a file of a set of 100 million has ranges, a validator and delivery options', async () => {
  const { json } = await create({ seed: 's', files: [{ size: { min: 99, max: '1MB' }, count: 1e8 }] });
  expect([json.filesTotal, json.bytesTotal]).toEqual([1e8, undefined]);
  const path = `${json.url}file-100000000.bin`;
  const { body, headers } = await api.call(path);
  const same = await api.call(`/v1/content/${body.length}?seed=s/100000000`);
  expect(body.equals(same.body)).toBe(true);
  expect(headers.etag).toEqual(same.headers.etag);
  expect((await api.call(path, { headers: { Range: 'bytes=5-9' } })).body).toEqual(body.subarray(5, 10));
  expect((await api.call(path, { headers: { 'If-None-Match': headers.etag } })).status).toBe(304);
  expect((await api.call(`${path}?status=503`)).status).toBe(503);
  expect((await api.call(`${path}?seed=x`)).json.code).toBe('unknown_option');
  expect((await api.call(`${await urlOf({ ...one, directory: 'd' })}d/?fault=reset`)).json.detail).toContain(
    "only a set's files",
  );
  expect((await api.call(`${json.url.slice(0, -1)}.tar`, { method: 'HEAD' })).status).toBe(200);
});

test('a path that is not in the set is a 404, and a folder gets its closing slash', async () => {
  const url = await urlOf({ ...one, tree: { depth: 1, fanout: 2 } });
  for (const path of [
    'file-1.bin',
    'd2/file-1.bin',
    'd1/file-5.bin',
    'd1/file-0.bin',
    'd3/',
    'd0/',
    'd01/',
    'd1//',
    'd1/d1/',
    'd1/file-1.bin/',
    '..%2F',
  ])
    expect([path, (await api.call(url + path)).status]).toEqual([path, 404]);
  expect((await api.call(`${url}d1?rate=1MB`)).headers.location).toBe('./d1/?rate=1MB');
  expect((await api.call(url.slice(0, -1))).status).toBe(301);
});

test('past 50,000 files, the sitemap is an index of sitemaps', async () => {
  const url = await urlOf({ seed: 's', files: [{ size: 1, count: 50_001 }] });
  const count = async (query, tag) =>
    (await text(`${url}?format=sitemap${query}`)).split(`<${tag}>`).length - 1;
  expect([await count('', 'sitemap'), await count('&page=1', 'url'), await count('&page=2', 'url')]).toEqual([
    2, 50_000, 1,
  ]);
  expect((await api.call(`${url}?format=sitemap&page=3`)).status).toBe(404);
});

test.each([
  [{ fill: { usedPercent: 50 } }, 'Give fill.bytes'],
  [{ ...one, shard: { index: 0, count: 2 } }, 'Leave out shard'],
  [{ files: [{ size: 1, count: 1001 }], name: '{word}{word}' }, 'Add {index} or {random}'],
  [{ files: Array(101).fill({ size: 1 }) }, 'several sets'],
  [
    { files: fc.sample(fc.uuid(), 100).map((text) => ({ size: 1, content: { kind: 'pattern', text } })) },
    'too long for a URL',
  ],
  [{ files: [{ size: 1, content: { kind: 'pdf' } }] }, 'the nearest size'],
])('a plan that a set cannot serve is a 400 with the way out (%#)', async (spec, wayOut) => {
  expect((await create(spec)).json).toMatchObject({ status: 400, detail: expect.stringContaining(wayOut) });
});

test('a damaged, oversized or hand-made token is a 400', async () => {
  const sets = new Sets(engine);
  const { token } = finish(sets.create(one));
  const sealed = (json) => {
    const deflated = deflateRawSync(json);
    const crc = Buffer.alloc(4);
    crc.writeUInt32BE(crc32(deflated));
    return `1${Buffer.concat([crc, deflated]).toString('base64url')}`;
  };
  const damaged = fc
    .tuple(fc.nat(token.length - 1), fc.nat(9), fc.string({ maxLength: 3 }))
    .map(([at, cut, put]) => token.slice(0, at) + put + token.slice(at + cut));
  const handMade = fc.oneof(
    fc.json(),
    fc.tuple(fc.jsonValue(), fc.jsonValue()).map((pair) => JSON.stringify(pair)),
    fc
      .constantFrom(
        { seed: 'random' },
        { revision: undefined },
        { ttl: '1h' },
        { fileTimes: { from: '9d' } },
        { files: [{ size: 1, count: 2e9 }] },
        { directory: '..' },
      )
      .map((change) => JSON.stringify([{ ...one, revision: 2, ...change }, {}])),
    fc.constant(' '.repeat(1e6)),
  );
  await fc.assert(
    fc.asyncProperty(fc.oneof(damaged, handMade.map(sealed), fc.constant(token.repeat(99))), async (bad) => {
      fc.pre(bad !== token);
      expect(() => finish(sets.open(bad))).toThrow(expect.objectContaining({ status: 400 }));
    }),
    { numRuns: 1000 },
  );
  expect(encodeToken({ ...one, revision: 3 }, {})).toBe(token);
  expect((await api.call(`/v1/sets/${token.slice(0, -2)}/`)).json.code).toBe('invalid_token');
});

test('a set that names an asset needs that asset, unchanged', async () => {
  const serverWith = (words) => {
    const folder = scratch();
    writeFileSync(join(folder, 'own.txt'), words);
    return service({ BALLAST_ASSETS_DIR: folder });
  };
  const url = await urlOf(
    { ...one, content: { kind: 'words', dictionary: 'own' } },
    await serverWith('ash\nelm\n'),
  );
  const servers = [await serverWith('ash\nelm\n'), await serverWith('ash\noak\n'), api];
  const answers = await Promise.all(servers.map(({ call }) => call(`${url}file-1.txt`)));
  expect(answers.map(({ status }) => status)).toEqual([200, 409, 409]);
});

test('a set still opens once .txt has been added to the name of its list', async () => {
  const serverWith = (name) => {
    const folder = scratch();
    writeFileSync(join(folder, name), 'ash\nelm\n');
    return service({ BALLAST_ASSETS_DIR: folder });
  };
  const [before, after] = [await serverWith('own.lst'), await serverWith('own.lst.txt')];
  const url = await urlOf({ ...one, content: { kind: 'words', dictionary: 'own.lst' } }, before);
  const [old, now] = await Promise.all([before, after].map(({ call }) => call(`${url}file-1.txt`)));
  expect([now.status, String(now.body)]).toEqual([200, String(old.body)]);
});

test('a private server asks for its token, and any other does not', async () => {
  const statuses = [];
  for (const BALLAST_PRIVATE of ['false', 'true']) {
    const guarded = await service({ BALLAST_TOKEN: 'a-token-of-some-length', BALLAST_PRIVATE });
    statuses.push((await fetch(guarded.url + (await urlOf(one, guarded)))).status);
  }
  expect(statuses).toEqual([200, 401]);
});

test('submit --set prints the URL, and says which fields have no effect', async () => {
  const { stdout, stderr } = await ballast(['submit', '-', '--set', '--url', api.url], {
    input: JSON.stringify({ ...one, ttl: '1h' }),
  });
  expect([stdout, stderr]).toEqual([
    `${api.url}${await urlOf(one)}\n`,
    expect.stringContaining('ttl has no effect'),
  ]);
});

test('a path with . segments gives its file, and another archive than .tar points to that', async () => {
  const url = await urlOf({ ...one, name: 'log-09:30-{index}.txt' });
  expect((await api.call(`${url}./log-09:30-1.txt`)).body).toHaveLength(20_480);
  expect(await text(`${url}./`)).toBe(await text(url));
  for (const extension of ['.tar.gz', '.zip', '.tgz'])
    expect((await api.call(url.slice(0, -1) + extension)).json.detail).toMatch(/end its URL in \.tar/);
});

test('a time in the future is never sent as Last-Modified, and the tar keeps it', async () => {
  const url = await urlOf({
    ...one,
    fileTimes: { from: '2090-01-01T00:00:00Z', to: '2090-01-01T00:00:00Z' },
  });
  const { headers } = await api.call(`${url}file-1.bin`);
  expect(Date.parse(headers['last-modified'])).toBeLessThanOrEqual(Date.parse(headers.date));
  const tar = (await api.call(`${url.slice(0, -1)}.tar`)).body;
  expect(parseInt(tar.toString('latin1', 136, 147), 8)).toBe(Date.UTC(2090, 0, 1) / 1000);
});

test("awkward names show their trait in a set's lists and a job's manifest", async () => {
  const spec = { ...one, awkwardNames: ['empty'], directory: 'traits' };
  const url = await urlOf(spec);
  const job = await api.finish(spec);
  for (const list of [`${url}?format=`, `/v1/jobs/${job.id}/manifest?format=`]) {
    expect(await text(`${list}ndjson`)).toMatch(/"path":"traits\/awkward\/Empty file.txt".*"trait":"empty"/);
    expect(await text(`${list}csv`)).toMatch(/^path,bytes,url,trait\r\n.*,\r\n[^]*,empty\r\n$/);
  }
  expect(await text(`${url}traits/awkward/`)).toMatch(
    /Empty folder\/<\/a><br>\n.*Empty file.txt<\/a> 0 empty/,
  );
  expect((await api.call(`${url}?format=changes`)).json.detail).toMatch(/has no changes/);
  await api.remove(job.id);
});

test('a set of 100 million files lists its top, and serves its files, at generation 1,000', async () => {
  const { url, filesTotal } = await api.set({
    preset: 'share',
    count: 1e8,
    seed: 's',
    changes: true,
    generation: 1000,
  });
  const [, link, bytes] = /<a href="([^"]+\.txt|[^"]+\.\w+)">.*<\/a> (\d+)/.exec(await text(`${url}share/`));
  expect(filesTotal).toBe(3.1e9);
  expect((await api.call(`${url}share/${link}`)).body).toHaveLength(Number(bytes));
});
