// A schema over HTTP, in jobs, in sets, in the command and in the library.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { createContent } from '../../../src/index.js';
import { ballast } from '../../support/ballast.js';
import { make } from '../../support/content.js';
import { openService, scratch } from '../../support/fixtures.js';

const api = await openService();
afterAll(api.stop);

const schema = 'id,country:oneOf(DE|FR),amount:decimal(0..9999.99),note:text?0.3';
const post = (path, spec) => api.call(path, { method: 'POST', body: JSON.stringify(spec) });
const tryJob = async (spec) => (await post('/v1/jobs', { ...spec, dryRun: true })).json;

test('a URL as it is typed, the command and the library give the same table', async () => {
  const { body, headers } = await api.call(`/v1/content/50KB.csv?schema=${schema}`);
  const cwd = scratch();
  await ballast(['generate', '50KB.csv', '--schema', schema], { cwd, env: { BALLAST_RESERVE: '0' } });
  expect([body.length, String(body).split('\r\n')[0]]).toEqual([51_200, 'id,country,amount,note']);
  expect(readFileSync(join(cwd, '50KB.csv'))).toEqual(body);
  expect(createContent('50KB.csv', { schema: schema.split(',') }).buffer()).toEqual(body);
  expect((await api.call('/v1/content/50KB.csv?schema=id,name')).headers.etag).not.toBe(headers.etag);
});

test('a job file lists a column in each item, as text or as a field', async () => {
  const cwd = scratch();
  const items = ['id', 'country:oneOf(DE|FR)', 'amount: decimal(0..9999.99)', 'note: text?0.3'];
  const lines = [
    'seed: s',
    'directory: a',
    'files: [{size: 9KB}]',
    'content:',
    '  kind: ndjson',
    '  schema:',
  ];
  writeFileSync(join(cwd, 'job.yaml'), [...lines, ...items.map((item) => `    - ${item}`)].join('\n'));
  expect(
    await ballast(['fill', 'job.yaml', '--volume', cwd], { cwd, env: { BALLAST_RESERVE: '0' } }),
  ).toMatchObject({ code: 0 });
  expect(readFileSync(join(cwd, 'a/file-1.ndjson'))).toEqual(make('9KB.ndjson', { schema, seed: 's/1' }));
});

test("the URL in a job's manifest gives the file, also where its schema is a list", async () => {
  const content = {
    kind: 'csv',
    schema: ['Price, net:decimal?0.0000001', { 'a"b': 'oneOf("x,y"|z)' }, 'name?'],
  };
  const { id } = await api.finish({ files: [{ size: '9KB' }], content });
  const [{ path, url }] = await api.manifest(id);
  expect(Buffer.from(await (await fetch(url)).arrayBuffer())).toEqual(readFileSync(join(api.root, path)));
});

test('names in columns point to schema', async () => {
  const details = [
    (await api.call('/v1/content/1MB.csv?columns=name,email')).json.detail,
    (await tryJob({ files: [{ size: '1MB' }], content: { kind: 'csv', columns: ['name', 'email'] } })).detail,
    (await ballast(['generate', '1MB.csv', '--columns', 'name,email'], { cwd: scratch() })).stderr,
  ];
  for (const detail of details) expect(detail).toMatch(/as in (schema=|--schema )name,email/);
});

test("a group's schema or columns takes the place of the job's", async () => {
  const files = (content) => [{ size: '9KB' }, { size: '9KB', content }];
  expect(await tryJob({ content: { kind: 'csv', columns: 3 }, files: files({ schema }) })).toMatchObject({
    filesTotal: 2,
  });
  expect(await tryJob({ content: { kind: 'csv', schema }, files: files({ columns: 3 }) })).toMatchObject({
    filesTotal: 2,
  });
});

test('a job whose sizes whole rows may miss is refused before it writes', async () => {
  const content = { kind: 'csv', schema: 'uuid,date' };
  for (const plan of [
    { files: [{ size: '1MB' }] },
    { files: [{ size: { min: 60, max: 109 } }] },
    { fill: { usedPercent: 99 }, systemDisk: true },
  ]) {
    expect(await tryJob({ content, ...plan })).toMatchObject({
      status: 400,
      detail: expect.stringContaining('varying width'),
    });
  }
  expect(await tryJob({ content, files: [{ size: 109 }] })).toMatchObject({ filesTotal: 1 });
});

test('the server, the command and the library give the same bad rows, and the same answer key', async () => {
  const query = `50KB.csv?schema=${schema}&badRows=2%25&defects=type,quote&seed=s`;
  const [table, key] = [await api.call(`/v1/content/${query}`), await api.call(`/v1/bad-rows/${query}`)];
  const cwd = scratch();
  const flags = ['--schema', schema, '--bad-rows', '2%', '--defects', 'type,quote', '--seed', 's'];
  await ballast(['generate', '50KB.csv', ...flags, '--report', 'key.ndjson'], {
    cwd,
    env: { BALLAST_RESERVE: '0' },
  });
  const content = createContent('50KB.csv', { schema, badRows: '2%', defects: ['quote', 'type'], seed: 's' });
  const entries = [...content.badRows()];
  expect([key.headers['content-type'], entries.length > 10]).toEqual([
    expect.stringMatching('^application/x-ndjson'),
    true,
  ]);
  expect(String(key.body)).toBe(entries.map((entry) => `${JSON.stringify(entry)}\n`).join(''));
  expect([readFileSync(join(cwd, '50KB.csv')), readFileSync(join(cwd, 'key.ndjson'))]).toEqual([
    table.body,
    key.body,
  ]);
  expect(content.buffer()).toEqual(table.body);
});

test('an answer key is refused for content that has no bad rows', async () => {
  for (const name of ['1KB', `1KB.csv?schema=${schema}`])
    expect((await api.call(`/v1/bad-rows/${name}`)).json).toMatchObject({
      status: 400,
      detail: expect.stringContaining('badRows'),
    });
  expect(() => createContent('1KB.csv').badRows()).toThrow('no bad rows');
});

test.each([
  ['mine.txt', 'is not an earlier report'],
  ['9KB.csv', 'the table'],
  ['missing/key.ndjson', '--report'],
])('generate --report %s is refused before anything is written', async (report, message) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'mine.txt'), 'mine');
  const flags = ['--schema', schema, '--bad-rows', '2', '--report', report];
  expect(
    await ballast(['generate', '9KB.csv', ...flags], { cwd, env: { BALLAST_RESERVE: '0' } }),
  ).toMatchObject({
    stderr: expect.stringContaining(message),
  });
  expect([readdirSync(cwd), String(readFileSync(join(cwd, 'mine.txt')))]).toEqual([['mine.txt'], 'mine']);
});

test("a job's files have bad rows, whose key is at the manifest's URL", async () => {
  const content = { kind: 'ndjson', schema, badRows: 3, defects: ['range'] };
  const { id } = await api.finish({ files: [{ size: '9KB' }], content });
  const [{ path, url }] = await api.manifest(id);
  const key = await (await fetch(url.replace('/content/', '/bad-rows/'))).text();
  const lines = String(readFileSync(join(api.root, path))).split('\n');
  expect(key.match(/(?<="line":)\d+/g).map(Number)).toEqual(
    lines.flatMap((line, i) => (line.includes('"country":"xx"') ? i + 1 : [])),
  );
  expect(
    await tryJob({ content: { ...content, badRows: 50 }, files: [{ size: { min: '1KB', max: '1MB' } }] }),
  ).toMatchObject({
    status: 400,
    detail: expect.stringContaining('badRows'),
  });
});
