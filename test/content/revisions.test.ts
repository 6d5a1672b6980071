// Revisions, names and warnings, through the server, jobs, the command and the library.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deflated } from '../../src/content/containers/zip/deflate.js';
import { LATEST_REVISION } from '../../src/content/revisions.js';
import { createContent } from '../../src/index.js';
import { ballast } from '../support/ballast.js';
import { engine, make, occurrences, read } from '../support/content.js';
import { scratch, service } from '../support/fixtures.js';

test('a response says its revision, which a URL can pin, and only corrected kinds differ', async () => {
  const api = await service();
  const get = async (path) => {
    const { headers, body } = await api.call(`/v1/content/${path}`);
    return [headers['x-ballast-revision'], headers.etag, body];
  };
  const [first, latest] = [await get('9KB.xlsx?revision=1'), await get('9KB.xlsx')];
  expect([first[0], latest[0]]).toEqual(['1', String(LATEST_REVISION)]);
  expect(first[1]).not.toBe(latest[1]);
  expect((await get('9KB.docx')).slice(1)).toEqual((await get('9KB.docx?revision=1')).slice(1));
  expect(createContent('9KB.xlsx', { revision: 1 }).buffer()).toEqual(first[2]);
  expect((await api.call(`/v1/content/1?revision=${LATEST_REVISION + 1}`)).status).toBe(400);
});

test.each([['serve'], ['generate', '1KB', '-o', '-']])(
  '%s refuses to run with BALLAST_REVISION set, and says what to do',
  async (...args) => {
    expect(await ballast(args, { env: { BALLAST_REVISION: '1' } })).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/BALLAST_REVISION.*revision=1/),
    });
  },
);

test.each(['900KB.xlsx', '7000rows.xlsx'])(
  'verifying %s takes either revision unless one is stated, and says which',
  async (name) => {
    const [api, path] = [await service(), join(scratch(), name)];
    for (const revision of [1, 2]) {
      const verify = (query) =>
        api.call(`/v1/verify/${name}?${query}`, { method: 'PUT', body: make(name, { revision }) });
      expect([
        (await verify('')).headers['x-ballast-revision'],
        (await verify(`revision=${3 - revision}`)).status,
      ]).toEqual([String(revision), 422]);
    }
    const bytes = make(name, { revision: 1 });
    writeFileSync(path, bytes);
    expect([
      (await ballast(['verify', path])).stdout,
      (await ballast(['verify', path, '--revision', 2])).code,
    ]).toEqual([expect.stringContaining('revision 1'), 4]);
    bytes[500_000] ^= 1;
    expect((await api.call(`/v1/verify/${name}`, { method: 'PUT', body: bytes })).json).toMatchObject({
      firstMismatch: 500_000,
      mismatchedBytes: 1,
    });
  },
);

test('a name takes a label, an offset and an alias', () => {
  const alike = [
    ['report-9KB.docx', '9KB.docx'],
    ['v1.2_report 2024-1.5KB', '1536'],
    ['9KB+1.pdf', '9217.pdf'],
    ['a-9KB-1KB.tar.gz', '8KB.tgz'],
    ['sales-9rows.jsonl', '9rows.ndjson'],
    ['1KB.md', '1KB.txt'],
    ['1e-3MB', '1048'],
  ];
  for (const [name, plain] of alike)
    expect([name, engine.open(name).identity()]).toEqual([name, engine.open(plain).identity()]);
  expect(make('1KB', { kind: 'txt' })).toEqual(make('1KB.txt'));
  for (const name of ['file-1.bin', '1KB-2KB', '9rows+1.csv', '-5MB', `${'1-'.repeat(9000)}x`])
    expect(() => engine.open(name)).toThrow(/size|negative/);
});

test("a job's groups inherit what their kinds take, each file gets its own needle, and the rest is warned of", async () => {
  const api = await service();
  const files = ['docx', 'html', 'png'].map((kind) => ({ size: '20KB', count: 4, content: { kind } }));
  const spec = { content: { needle: 'zq{index}', columns: 3 }, files };
  const job = await api.finish(spec);
  expect([job.state, job.warnings]).toEqual([
    'succeeded',
    [expect.stringContaining('content.columns has no effect')],
  ]);
  const rows = await api.manifest(job.id);
  expect(rows.map(({ needle }) => needle)).toEqual([
    ...['01', '02', '03', '04', '05', '06', '07', '08'].map((n) => `zq${n}`),
    ...Array(4),
  ]);
  for (const { path, url, needle } of rows) {
    const bytes = readFileSync(join(api.root, path));
    expect(occurrences(String(bytes), needle ?? 'zq{index}')).toEqual(needle ? 1 : 0);
    expect(Buffer.from(await (await fetch(url)).arrayBuffer()).equals(bytes)).toBe(true);
  }
  const old = await api.finish({ ...spec, revision: 1 });
  expect([old.warnings.length, (await api.manifest(old.id))[0].url]).toEqual([
    2,
    expect.stringMatching(/\?kind=docx&revision=1&seed=/),
  ]);
});

test('a name that promises another kind keeps its bytes, and gets a warning with the way out', async () => {
  const [api, folder] = [await service(), scratch()];
  const { stderr } = await ballast(['generate', '9KB', '-o', join(folder, 'report.pdf'), '--reserve', 0]);
  expect([stderr, readFileSync(join(folder, 'report.pdf'))]).toEqual([
    expect.stringContaining('--kind pdf'),
    make('9KB'),
  ]);
  const warningsOf = async (content) =>
    (await api.post({ name: 'a{index}.pdf', content, files: [{ size: '9KB' }], dryRun: true })).json.warnings;
  expect([await warningsOf(), await warningsOf({ kind: 'random' })]).toEqual([
    [expect.stringContaining('content.kind to pdf')],
    [],
  ]);
  expect((await api.call('/v1/content/9KB?filename=%C3%A9.pdf')).headers['x-ballast-warning']).toMatch(
    /%C3%A9.pdf.*kind=pdf/,
  );
});

test('a word list that is not Unicode is refused wherever it is used', async () => {
  const folder = scratch();
  writeFileSync(
    join(folder, 'russian.txt'),
    Buffer.from('\xe6\xf3\xea\n\xe4\xee\xec\n\xeb\xe5\xf1', 'latin1'),
  );
  const api = await service({ BALLAST_ASSETS_DIR: folder });
  const texts = [
    (await api.call('/v1/assets')).json.assets[0].error,
    (await api.call('/v1/content/1KB.txt?dictionary=russian')).json.detail,
    (await api.post({ content: { kind: 'words', dictionary: 'russian' }, files: [{ size: 9 }] })).json.detail,
    (await ballast(['generate', '9.txt', '--dictionary', 'russian', '--assets-dir', folder, '-o', '-']))
      .stderr,
  ];
  expect(texts).toEqual(Array(4).fill(expect.stringMatching(/russian.txt.*Save it as UTF-8/)));
});

test('a job in a code page is refused, over HTTP and from a file, and nothing is written', async () => {
  const body = Buffer.from('{"directory": "\xce\xf2\xf7\xe5\xf2\xfb", "files": [{"size": 1}]}', 'latin1');
  const [api, file] = [await service(), join(scratch(), 'job.json')];
  writeFileSync(file, body);
  expect((await api.call('/v1/jobs', { method: 'POST', body })).json).toMatchObject({
    status: 400,
    detail: expect.stringMatching(/^The body .* Save it as UTF-8/),
  });
  expect(await ballast(['fill', file, '--volume', api.root])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/job\.json is not .* Save it as UTF-8/),
  });
  expect(readdirSync(api.root)).toEqual([]);
});

test('every kind can be written by a job', async () => {
  const api = await service();
  const { id, state } = await api.finish({
    files: engine.describeKinds().map(({ name }) => ({ size: 50_001, content: { kind: name } })),
  });
  expect([state, (await api.verify(id)).state]).toEqual(['succeeded', 'succeeded']);
  for (const { path, url } of await api.manifest(id))
    expect([
      path,
      readFileSync(join(api.root, path)).equals(Buffer.from(await (await fetch(url)).arrayBuffer())),
    ]).toEqual([path, true]);
});

test('zlib inflates whatever the fixed-code deflater writes', () => {
  const repetitive = fc.array(
    fc.oneof(
      fc.uint8Array(),
      fc.nat(600).map((count) => Buffer.alloc(count, 'ab')),
    ),
    { size: 'large' },
  );
  fc.assert(
    fc.property(repetitive, (parts) =>
      inflateRawSync(read(deflated(Buffer.concat(parts)).body)).equals(Buffer.concat(parts)),
    ),
  );
});
