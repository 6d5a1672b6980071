// Revisions, names and warnings, through the server, jobs, the command and the library.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { deflated } from '../../src/content/containers/zip/deflate.js';
import { Engine } from '../../src/content/engine.js';
import { LATEST_REVISION } from '../../src/content/revisions.js';
import { createContent } from '../../src/index.js';
import { ballast } from '../support/ballast.js';
import { engine, make, occurrences, read } from '../support/content.js';
import { scratch, service, sharedService } from '../support/fixtures.js';

const api = await sharedService();

test('a response says its revision, which a URL can pin, and only corrected kinds differ', async () => {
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
    const path = join(scratch(), name);
    for (const revision of [1, 2, 3]) {
      const verify = (query) =>
        api.call(`/v1/verify/${name}?${query}`, { method: 'PUT', body: make(name, { revision }) });
      expect([
        (await verify('')).headers['x-ballast-revision'],
        (await verify(`revision=${1 + (revision % 3)}`)).status,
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

test("where no kind is stated, a file's extension picks it", async () => {
  const path = join(scratch(), 'report.PDF');
  const generate = (...args) => ballast(['generate', ...args, '-o', path, '--force', '--reserve', 0]);
  const verdict = async () => (await ballast(['verify', path, '--as', '9KB'])).stdout;
  expect([(await generate('9KB')).stderr, readFileSync(path)]).toEqual(['', make('9KB.pdf')]);
  expect(await verdict()).toContain('match revision 3');
  await generate('9KB', '--revision', 2);
  expect([readFileSync(path), await verdict()]).toEqual([
    make('9KB'),
    expect.stringContaining('match revision 2'),
  ]);
  expect((await generate('9KB.docx')).stderr).toContain('--kind pdf');
  expect((await ballast(['generate', 'x.exe', '--size', '1KB'])).stderr).toContain('--kind random');

  const kindOf = async (fields) => {
    const job = await api.finish({ name: 'a{index}.pdf', files: [{ size: '9KB' }], ...fields });
    return new URL((await api.manifest(job.id))[0].url).searchParams.get('kind');
  };
  const jobs = [
    {},
    { name: '{index}.tar.gz' },
    { name: '{index}.img' },
    { content: { kind: 'random' } },
    { revision: 2 },
  ];
  expect(await Promise.all(jobs.map(kindOf))).toEqual(['pdf', 'tgz', 'random', 'random', 'random']);
  expect(await kindOf({ files: undefined, fill: { bytes: '9KB' } })).toBe('pdf');
  expect((await api.call('/v1/content/9KB?filename=%C3%A9.pdf')).headers['x-ballast-warning']).toMatch(
    /%C3%A9.pdf.*kind=pdf/,
  );
});

test.each(['csv', 'tsv', 'json', 'ndjson', 'xml'])(
  'every seed and size of a %s with no schema has the same headers',
  (kind) => {
    const headersOf = (size, seed) =>
      String(make(size, { kind, seed }))
        .match(/[a-z]{2,}/g)
        .slice(0, /sv$/.test(kind) ? 11 : kind === 'xml' ? 6 : 1);
    expect(headersOf('9KB', 'a')).toEqual(headersOf('5KB', 'b'));
    expect(make('9KB', { kind, seed: 'a' }).equals(make('9KB', { kind, seed: 'b' }))).toBe(false);
  },
);

test.each([
  'the 1234\nof 56\nand so 7',
  '11111\tthe\r\n11112\tof\r\n11113\tand so\r\n',
  'Word,Count\nthe,12\nof,3\nand so,0.5',
  '\ufeff"Rank";"Word";"Count"\n1;"the";12\n2;"of";3\n\n3;"and so";1\n',
  '# A list\n1. the\n2. of\n3. and so',
])('the word list %j gives its words alone', async (text) => {
  const folder = scratch();
  writeFileSync(join(folder, 'counted.csv'), text);
  writeFileSync(join(folder, 'clean.txt'), 'the\nof\nand so');
  const own = new Engine(await loadAssets(folder));
  const textOf = (dictionary, revision) => String(make('1KB.txt', { dictionary, revision }, own));
  expect(textOf('counted')).toBe(textOf('clean'));
  expect(textOf('counted', 2)).toMatch(/\d/);
});

test.each(['route 66\nalpha\nbeta', '12 34\n56 78\n9 0', 'r2d2\nc3po\nmp3'])(
  'the word list %j keeps its numbers',
  async (text) => {
    const folder = scratch();
    writeFileSync(join(folder, 'list.txt'), text);
    const own = new Engine(await loadAssets(folder));
    expect(make('1KB.txt', { dictionary: 'list' }, own)).toEqual(
      make('1KB.txt', { dictionary: 'list', revision: 2 }, own),
    );
  },
);

test('with changes and an age, no generation has a time in the future, and a set keeps those times', async () => {
  const spec = { files: [{ size: 9, count: 20 }], changes: { touch: 100 }, fileTimes: { from: '90d' } };
  for (const generation of [1, 1000]) {
    const { url, warnings } = (
      await api.call('/v1/sets', { method: 'POST', body: JSON.stringify({ ...spec, generation }) })
    ).json;
    const lines = String((await api.call(`${url}?format=ndjson`)).body)
      .trim()
      .split('\n');
    const ages = lines.map((line) => Date.now() - Date.parse(JSON.parse(line).modified));
    expect([warnings, ages.filter((ms) => ms < 0 || ms > 3 * 3600e3)]).toEqual([[], []]);
  }
  expect((await api.post({ ...spec, fileTimes: { from: '1h' } })).json.detail).toMatch(/at least 3h ago/);
});

test('a small share warns of nothing that its user did not write', async () => {
  const { warnings, expanded } = (await api.post({ preset: 'share', totalSize: '20MB', dryRun: true })).json;
  expect([warnings, (await api.post({ ...expanded, dryRun: true })).json.warnings]).toEqual([[], []]);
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
  const file = join(scratch(), 'job.json');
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
