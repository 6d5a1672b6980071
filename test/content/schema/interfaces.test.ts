// A schema over HTTP, in jobs, in sets, in the command and in the library.
import { readFileSync, writeFileSync } from 'node:fs';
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
  for (const detail of details) expect(detail).toContain('schema=name,email');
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
