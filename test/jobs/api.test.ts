import {
  existsSync,
  readFileSync,
  readdirSync,
  statSync,
  truncateSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { KB, parseCsv } from '../support/content.js';
import { filesIn } from '../support/folders.js';
import { placesIn, scratch, server, service, sharedService } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { rawRequest } from '../support/sockets.js';

const api = await sharedService();

const SLOW = { files: [{ size: '1KB', count: 2 }, { size: '1MB' }], rate: '20KB' };

test("the contract's example is written, and each manifest URL gives its file's bytes", async () => {
  const api = await service();
  const { status, headers, json } = await api.post({
    volume: 'default',
    directory: 'fixtures/run-1',
    seed: 'run-1',
    content: { kind: 'guids', layout: 'lines' },
    files: [
      { size: '5KB', count: 40 },
      {
        size: { min: '10KB', max: '500KB', distribution: 'lognormal' },
        count: 9,
        content: { kind: 'docx', authors: ['Team, Red', 'Team & Co'] },
      },
    ],
    name: 'TestFile{size}_{index}.{ext}',
    folderPerSize: true,
    ifExists: 'fail',
    ttl: '2h',
  });
  expect([status, headers.location]).toEqual([202, `/v1/jobs/${json.id}`]);
  const job = await api.ended(json.id);
  expect(job).toMatchObject({
    state: 'succeeded',
    filesTotal: 49,
    filesWritten: 49,
    bytesWritten: job.bytesTotal,
    error: null,
  });
  expect(Date.parse(job.expiresAt) - Date.parse(job.finishedAt)).toBe(7_200_000);

  const rows = await api.manifest(job.id);
  expect(rows.map(({ path }) => path).sort()).toEqual(filesIn(api.root));
  expect(rows[0].path).toBe('fixtures/run-1/5KB/TestFile5KB_01.txt');
  for (const { path, bytes, url } of rows) {
    const file = readFileSync(join(api.root, path));
    expect(file.length).toEqual(bytes);
    expect(file.equals(Buffer.from(await (await fetch(url)).arrayBuffer()))).toBe(true);
  }
  expect(new Set(rows.map(({ path }) => readFileSync(join(api.root, path), 'latin1'))).size).toBe(49);
  expect(await api.metric('ballast_bytes_total{destination="volume",kind="guids"}')).toBe(200 * KB);
  expect(await api.metric('ballast_jobs{state="succeeded"}')).toBe(1);
});

test('a long manifest has every row once, and its CSV keeps a name from being a formula', async () => {
  const { id } = await api.finish({
    directory: '.',
    prefix: '=a,"b" ',
    files: [{ size: 0, count: 4500 }],
    sync: false,
  });
  const [header, ...rows] = parseCsv(
    String((await api.call(`/v1/jobs/${id}/manifest`, { headers: { Accept: 'text/csv' } })).body),
  );
  expect(header).toEqual(['path', 'bytes', 'url']);
  expect(rows.map(([path]) => path)).toEqual(filesIn(api.root).map((path) => `./${path}`));
});

test('with nothing set, the volume and the state are made on first use', async () => {
  const cwd = scratch();
  const api = await server({ BALLAST_RESERVE: '0' }, { cwd });
  for (const path of ['/v1/content/1', '/metrics', '/v1/jobs']) await api.call(path);
  expect(readdirSync(cwd)).toEqual([]);
  const { id } = await api.finish({ files: [{ size: 1 }] });
  expect(filesIn(join(cwd, 'ballast-data'))).toEqual(
    expect.arrayContaining([`default/${id}/file-1.bin`, `state/job-${id}.json`]),
  );
});

test('a dry run gives the plan and writes nothing', async () => {
  const spec = { directory: 'a', fill: { bytes: '2500KB', fileSize: '1MB' } };
  const answers = [
    await api.post({ ...spec, dryRun: true }),
    await api.call('/v1/jobs?dryRun=true', { method: 'POST', body: JSON.stringify(spec) }),
  ];
  for (const { status, json } of answers) {
    expect([status, json.bytesTotal, json.sample.map(({ bytes }) => bytes)]).toEqual([
      200,
      2_560_000,
      [1_048_576, 1_048_576, 462_848],
    ]);
  }
  expect([readdirSync(api.root), (await api.call('/v1/jobs')).json.jobs]).toEqual([[], []]);
});

test('a fill in bytes is exact even when its rest is too small for the kind', async () => {
  await api.finish({ directory: '.', content: { kind: 'docx' }, fill: { bytes: 20_010, fileSize: 10_000 } });
  expect(filesIn(api.root).map((path) => statSync(join(api.root, path)).size)).toEqual([10_000, 10_010]);
});

test('a running job shows its progress and its promise, and cancel keeps only whole files', async () => {
  // The shared one's speed would still show what earlier tests wrote.
  const api = await service();
  const { id } = await api.start({ ...SLOW, directory: 'a' });
  await until(async () => (await api.job(id)).bytesWritten > 5 * KB);
  const running = (await api.call(`/v1/jobs/${id}?wait=50ms`)).json;
  expect(running).toMatchObject({ state: 'running', filesWritten: 2 });
  expect(running.bytesPerSecond).toBeGreaterThan(0);
  expect(running.etaSeconds).toBeGreaterThan(20);
  expect((await api.volume()).promisedBytes).toBeGreaterThan(800 * KB);
  expect(await api.metric('ballast_bytes_per_second{destination="volume"}')).toBeGreaterThan(0);
  expect(existsSync(join(api.root, 'a/file-3.bin'))).toBe(false);
  expect((await api.post({ ...SLOW, directory: 'a', ifExists: 'overwrite' })).json.code).toBe('job_conflict');
  expect((await api.call(`/v1/jobs/${id}/verify`, { method: 'POST' })).status).toBe(409);

  expect((await api.cancel(id)).json).toMatchObject({ state: 'cancelled', bytesWritten: 2 * KB });
  expect([filesIn(api.root), (await api.volume()).promisedBytes]).toEqual([
    ['a/file-1.bin', 'a/file-2.bin'],
    0,
  ]);
  expect((await api.remove(id)).status).toBe(204);
  expect([readdirSync(api.root), (await api.remove(id)).status]).toEqual([[], 404]);
});

test('the manifest of a cancelled job says which files are not there', async () => {
  const { id } = await api.start({
    files: [
      { size: '1KB', count: 2 },
      { size: '1MB', count: 3 },
    ],
    rate: '20KB',
  });
  await until(async () => (await api.job(id)).filesWritten === 2);
  await api.cancel(id);
  expect((await api.manifest(id)).map(({ written }) => written)).toEqual([
    undefined,
    undefined,
    false,
    false,
    false,
  ]);
  const csv = async (query) =>
    parseCsv(String((await api.call(`/v1/jobs/${id}/manifest?format=csv${query}`)).body));
  expect((await csv('&written=true')).map((row) => row[3])).toEqual([
    'written',
    'true',
    'true',
    'false',
    'false',
    'false',
  ]);
  expect((await csv('')).map((row) => row.length)).toEqual(Array(6).fill(3));
});

test.each(['1', '2'])(
  'with %s workers, long planning holds up no other job, and stops when its client leaves',
  async (workers) => {
    const api = await server({ ...placesIn(scratch()).env, BALLAST_WORKERS: workers });
    const size = { min: 1, max: '1MB', distribution: 'lognormal' };
    const body = JSON.stringify({ files: [{ size, count: 100_000_000 }], dryRun: true });
    const request = `POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${api.token}\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    const planners = await Promise.all([1, 2, 3, 4, 5, 6].map(() => rawRequest(api.url, request)));
    const busyTicks = async () => {
      const ticks = () => readFileSync(`/proc/${api.pid}/stat`, 'utf8').split(' ')[13];
      const before = ticks();
      await sleep(500);
      return ticks() - before;
    };
    await until(async () => (await busyTicks()) > 10);
    expect((await api.finish({ files: [{ size: '1KB' }] })).state).toBe('succeeded');
    expect(planners.map(({ received }) => received)).toEqual(Array(6).fill(''));
    for (const planner of planners) planner.resetAndDestroy();
    // Left to run, these plans would keep the threads busy for more than a minute.
    await until(async () => (await busyTicks()) < 5, 15_000);
  },
);

test('jobs past the sixteenth wait in a queue, and can be deleted there', async () => {
  const ids = [];
  for (let i = 0; i < 18; i++) ids.push((await api.start({ files: [{ size: '1KB' }], rate: 1 })).id);
  expect((await api.call('/v1/jobs?state=queued')).json.jobs.map(({ id }) => id)).toEqual([ids[17], ids[16]]);
  expect((await api.remove(ids[16])).status).toBe(204);
  await api.cancel(ids[0]);
  await until(async () => (await api.job(ids[17])).state === 'running');
});

test('the list is paged, newest first', async () => {
  const ids = [];
  for (let i = 0; i < 5; i++) ids.unshift((await api.finish({ files: [{ size: 1 }] })).id);
  const first = (await api.call('/v1/jobs?limit=3')).json;
  const second = (await api.call(`/v1/jobs?limit=3&cursor=${first.nextCursor}`)).json;
  expect([[...first.jobs, ...second.jobs].map(({ id }) => id), second.nextCursor]).toEqual([ids, undefined]);
});

test('verify names a changed file and its offset, a short one and a missing one', async () => {
  const { id } = await api.finish({ directory: '.', name: '{index}', files: [{ size: '600KB', count: 5 }] });
  expect(await api.verify(id)).toMatchObject({
    type: 'verify',
    state: 'succeeded',
    filesWritten: 5,
    verifies: id,
  });
  const flipped = readFileSync(join(api.root, '1'));
  flipped[300_001] ^= 1;
  writeFileSync(join(api.root, '1'), flipped);
  truncateSync(join(api.root, '2'), 100);
  unlinkSync(join(api.root, '3'));
  writeFileSync(join(api.root, '4'), 'x', { flag: 'a' });
  const { state, error, verification } = await api.verify(id);
  expect([state, error.code]).toEqual(['failed', 'content_mismatch']);
  expect(verification).toMatchObject({
    missing: 1,
    short: 1,
    changed: 2,
    findings: [
      { path: '1', problem: 'changed', firstMismatch: 300_001 },
      { path: '2', problem: 'short', actualBytes: 100 },
      { path: '3', problem: 'missing' },
      { path: '4', firstMismatch: 614_400 },
    ],
  });
});

test('an Idempotency-Key gives one job, even to requests at the same time, and only for the same body', async () => {
  const headers = { 'Idempotency-Key': 'k' };
  const answers = await Promise.all(
    [
      { seed: 'a', files: [{ size: 1 }] },
      { files: [{ size: 1 }], seed: 'a' },
    ].map((spec) => api.post(spec, headers)),
  );
  expect(answers.map(({ status, json }) => [status, json.id])).toEqual(
    Array(2).fill([202, answers[0].json.id]),
  );
  expect((await api.post({ files: [{ size: 2 }] }, headers)).json.code).toBe('idempotency_mismatch');
});

test('a body works with a byte-order mark, in UTF-16, and labelled as a form', async () => {
  const text = '\ufeff{"files":[{"size":"1KB"}],"dryRun":true}';
  for (const body of [Buffer.from(text), Buffer.from(text, 'utf16le')]) {
    expect(
      (
        await api.call('/v1/jobs', {
          method: 'POST',
          body,
          headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
        })
      ).status,
    ).toBe(200);
  }
});

test('a bad job is refused with its cause, before anything is written', async () => {
  const files = [{ size: 1 }];
  const cases = [
    [{}, /exactly one of files/],
    [{ files, preset: 'ladder' }, /exactly one/],
    [{ files, sizes: 1 }, /no field "sizes"/],
    [[], /must be.* object/],
    [{ files: [{ size: true }] }, /files\[0\].size must be of type/],
    [{ files: [{ size: { min: 1 } }] }, /files\[0\].size.*max/],
    [{ files: [{ size: '1 lot' }] }, /files\[0\].*unit/],
    [{ files: [{ size: { min: 2, max: 1 } }] }, /min is larger/],
    [{ files: [{ size: 1, count: 100_000_001 }] }, /most is 100000000/],
    [{ files, volume: 'other' }, /volumes are: default/],
    [
      { files: [{ size: '1MB' }, { size: { min: 100, max: '1MB' }, content: { kind: 'pptx' } }] },
      /files\[1\]: pptx cannot be 100 bytes/,
    ],
    [{ files, content: { layout: 'lines' } }, /no option "layout"/],
    [{ files, ttl: 'soon' }, /ttl/],
    [{ files, rate: 0 }, /rate/],
    [{ files, name: '{id}' }, /\{index\}/],
    [{ fill: { bytes: 1, usedPercent: 1 } }, /exactly one of usedPercent/],
    [{ files, shard: { index: 0, count: 2 } }, /seed and directory/],
    [{ files, seed: 'a', directory: 'a', shard: { index: 2, count: 2 } }, /0 to 1/],
    [{ files, name: 'x'.repeat(256) }, /255 bytes/],
  ];
  for (const [spec, cause] of cases)
    expect((await api.post(spec)).json).toMatchObject({ status: 400, detail: expect.stringMatching(cause) });
  expect((await api.call('/v1/jobs', { method: 'POST', body: '{"files":' })).json.detail).toMatch(/not JSON/);
  expect(readdirSync(api.root)).toEqual([]);
});

test('a body past the limit is refused before it has all come', async () => {
  const { url, token } = api;
  const head = `POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\n`;
  for (const text of [
    `${head}Content-Length: 999999999\r\n\r\n`,
    `${head}Transfer-Encoding: chunked\r\n\r\nfffff\r\n${' '.repeat(300 * KB)}`,
  ]) {
    const socket = await rawRequest(url, text);
    await until(() => /^HTTP\/1.1 413.*256KB/s.test(socket.received));
  }
});
