// The library's server, client, fills and checks. test/system/package.test.ts uses them from outside the checkout.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BallastError, createClient, createContent, fill, startServer, verify } from '../src/index.js';
import { ballast } from './support/ballast.js';
import { make } from './support/content.js';
import { scratch } from './support/fixtures.js';
import { ROOT, run, until } from './support/programs.js';

const JOB = { seed: 's', directory: 'a', files: [{ size: '2KB', count: 3 }] };
const script = (code, env) =>
  run(
    process.execPath,
    ['--input-type=module', '--eval', `import * as ballast from '${ROOT}dist/index.js'; ${code}`],
    { env, cwd: env.TMPDIR, timeout: 60_000 },
  );

test('two servers in one process share no port, token, job or file', async () => {
  const servers = await Promise.all([startServer({ reserve: 0 }), startServer({ reserve: 0 })]);
  try {
    const [first, second] = servers.map(createClient);
    expect((await first.POST('/v1/jobs', { body: JOB })).response.status).toBe(202);
    expect((await second.GET('/v1/jobs')).data.jobs).toEqual([]);
    expect((await second.POST('/v1/jobs', { body: JOB })).response.status).toBe(202);
    expect((await createClient({ ...servers[0], token: servers[1].token }).GET('/v1/jobs')).error.code).toBe(
      'unauthorized',
    );
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
});

test('after stop, with a job and a download under way, the process ends and nothing stays', async () => {
  const [TMPDIR, volume] = [scratch(), scratch()];
  writeFileSync(join(volume, 'theirs'), '');
  await script(
    `const server = await ballast.startServer({ volumes: { v: '${volume}' }, reserve: 0 });
    const client = ballast.createClient(server);
    const { data } = await client.POST('/v1/jobs', { body: { files: [{ size: 9 }] } });
    await client.GET('/v1/jobs/{id}', { params: { path: { id: data.id }, query: { wait: '1m' } } });
    await client.POST('/v1/jobs', { body: { files: [{ size: '9MB' }], rate: '1KB' } });
    await fetch(server.url + '/v1/content/1GB?rate=1KB');
    await Promise.all([server.stop(), server.stop()]);`,
    { TMPDIR, BALLAST_PRIVATE: 'true' },
  );
  expect([readdirSync(TMPDIR), readdirSync(volume)]).toEqual([[], ['theirs']]);
});

test('content alone loads no server code', async () => {
  const loaded = "console.log(Object.keys((await import('node:module')).createRequire('/').cache).join())";
  const env = { TMPDIR: scratch() };
  expect(await script(`ballast.createContent('9KB.pdf').buffer(); ${loaded}`, env)).not.toMatch(
    /express|dist\/cli/,
  );
  expect(await script(`await (await ballast.startServer()).stop(); ${loaded}`, env)).toMatch(/express/);
});

test('fill and verify give what the commands print, and a damaged copy fails', async () => {
  const volume = scratch();
  expect(await fill(JOB, { volume, reserve: 0 })).toMatchObject({ state: 'succeeded', filesWritten: 3 });
  const folder = join(volume, 'a');
  expect(readFileSync(join(folder, 'file-2.bin'))).toEqual(make('2KB', { seed: 's/2' }));
  expect(await verify(folder, JOB)).toMatchObject({ state: 'succeeded' });
  writeFileSync(join(folder, 'other'), '');
  const { stdout } = await ballast(['verify', folder, '--job', '-', '--json'], {
    input: JSON.stringify(JOB),
  });
  expect([await verify(folder, JOB), JSON.parse(stdout).state]).toEqual([JSON.parse(stdout), 'failed']);
  expect(await verify(folder, JOB, { allow: ['extra'] })).toMatchObject({ state: 'succeeded' });
  expect(await fill(JOB, { volume, remove: true })).toMatchObject({ filesRemoved: 3 });
});

test("a signal stops a fill with its own reason, and a ttl's files go", async () => {
  const [volume, controller] = [scratch(), new AbortController()];
  const filling = fill({ ...JOB, ttl: '1h' }, { volume, reserve: 0, signal: controller.signal });
  await until(() => readdirSync(volume).includes('a'));
  controller.abort(new Error('mine'));
  await expect(filling).rejects.toThrow('mine');
  expect(readdirSync(volume)).toEqual([]);
  await expect(verify(volume, JOB, { signal: controller.signal })).rejects.toThrow('mine');
});

test.each([
  [() => fill({ files: [{ size: '900TB' }] }, { volume: scratch() }), 'insufficient_space'],
  [() => fill({ filez: [] }, { volume: scratch() }), 'invalid_request'],
  [() => verify(scratch(), JOB, { alow: [] }), 'unknown_option'],
  [() => startServer({ volumes: { v: join(scratch(), 'missing') } }), 'invalid_option'],
])('a refusal is a BallastError (%#)', async (call, code) => {
  const error = await call().catch((error) => error);
  expect([error instanceof BallastError, error.code]).toEqual([true, code]);
});

test('content is a File for a form', async () => {
  const file = createContent('5KB.pdf').file();
  expect([file.name, file.type, Buffer.from(await file.arrayBuffer())]).toEqual([
    '5KB.pdf',
    'application/pdf',
    make('5KB.pdf'),
  ]);
  expect(createContent('1KB').file('mine.bin').name).toBe('mine.bin');
});
