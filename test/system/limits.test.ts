// Ballast under the limits of a real cgroup, as in a container.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { crowdOf } from '../support/crowd.js';
import { ext4, tmpfs } from '../support/filesystems.js';
import { mounted, scratch, server } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';
import { launchLimited, launchUnder } from '../support/wrappers.js';

test('with a twentieth of a core, fill finds its volume healthy', async () => {
  const root = await mounted(ext4(20));
  const fill = launchLimited({ cores: 0.05 }, {}, [
    'fill',
    '--volume',
    root,
    '--size',
    '1KB',
    '--directory',
    'a',
  ]);
  expect([await fill.exit, fill.output]).toEqual([0, expect.stringMatching(/^Job \S+ succeeded/)]);
  expect(filesIn(`${root}/a`)).toEqual(['file-1.bin']);
});

test('with a tenth of a core, a server starts, and shows its volume and its state folder as up', async () => {
  const root = await mounted(ext4(20));
  const started = launchLimited(
    { cores: 0.1 },
    { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: `${root}/state` },
  );
  await until(() => started.output, 300_000);
  const api = await listening(started);
  expect(await api.metric('ballast_volume_up')).toBe(1);
  expect(await api.finish({ files: [{ size: 1 }] })).toMatchObject({ state: 'succeeded' });
  expect(await api.metric('ballast_state_up')).toBe(1);
  expect(api.output).not.toMatch(/"level":"(warn|error)"/);
});

const SMALL = { memoryBytes: 256 * MB };
const OVER_THE_LIMIT = {
  code: 'insufficient_space',
  detail: expect.stringContaining('the memory limit is 256 MB'),
};

async function inMemory() {
  const [a, b] = [await mounted(tmpfs(1000)), await mounted(tmpfs(1000))];
  return { root: a, env: { BALLAST_VOLUMES: `a=${a},b=${b}`, BALLAST_STATE_DIR: scratch() } };
}

test('jobs on a tmpfs must fit the memory limit, and one that takes all that is offered ends well', async () => {
  const api = await listening(launchLimited(SMALL, (await inMemory()).env));
  for (const spec of [
    { files: [{ size: '400MB' }] },
    { files: [{ size: 0, count: 500_000 }] },
    { fill: { usedPercent: 50 } },
  ])
    expect((await api.post({ volume: 'a', ...spec })).json).toMatchObject({ status: 507, ...OVER_THE_LIMIT });
  const { availableBytes } = await api.volume();
  expect([availableBytes > 25 * MB, availableBytes < 40 * MB]).toEqual([true, true]);

  const paced = await api.start({ volume: 'b', files: [{ size: '20MB' }], rate: '1KB' });
  expect((await api.post({ volume: 'a', files: [{ size: '20MB' }] })).json).toMatchObject(OVER_THE_LIMIT);
  await api.remove(paced.id);

  const size = (await api.volume()).availableBytes - 4 * MB;
  expect(await api.finish({ volume: 'a', content: { kind: 'pdf' }, files: [{ size }] })).toMatchObject({
    state: 'succeeded',
  });
  expect((await api.volume(1)).availableBytes / MB).toBeLessThan(20);
  expect((await api.call('/v1/content/100MB.xlsx')).body).toHaveLength(100 * MB);
});

test('a full tmpfs leaves memory for the threads of another volume', async () => {
  const { env } = await inMemory();
  const volumes = `${env.BALLAST_VOLUMES.split(',')[0]},disk=${scratch()}`;
  const api = await listening(launchLimited(SMALL, { ...env, BALLAST_VOLUMES: volumes }));
  const size = (await api.volume()).availableBytes - 4 * MB;
  for (const spec of [
    { volume: 'a', files: [{ size }] },
    {
      volume: 'disk',
      files: [
        { size: '100MB', count: 2 },
        { size: '5KB', count: 2000 },
      ],
    },
  ])
    expect(await api.finish(spec)).toMatchObject({ state: 'succeeded' });
});

const MANY_CORES = { NODE_OPTIONS: `--import=${new URL('../support/many-cores.js', import.meta.url)}` };
const SHARE = { preset: 'share', seed: 'a' };

// Each job takes nearly all that is offered. Files take more than their size, and small ones much more.
test.each([
  [512, 'small documents', (bytes) => ({ ...SHARE, totalSize: Math.floor(0.69 * bytes), maxSize: '13KB' })],
  [1600, 'a share', (bytes) => ({ ...SHARE, totalSize: Math.floor(0.98 * bytes) })],
  [1600, 'a table', (bytes) => ({ content: { kind: 'parquet' }, files: [{ size: bytes - MB }] })],
])(
  'on 16 cores and with %d MB, filling a tmpfs with %s leaves memory for the threads',
  async (limitMB, _, specFor) => {
    const env = { BALLAST_VOLUMES: `v=${await mounted(tmpfs(2000))}`, BALLAST_STATE_DIR: scratch() };
    const api = await listening(launchLimited({ memoryBytes: limitMB * MB }, { ...env, ...MANY_CORES }));
    const { availableBytes } = await api.volume();
    expect(availableBytes / MB).toBeGreaterThan(0.45 * limitMB);
    expect(await api.finish(specFor(availableBytes))).toMatchObject({ state: 'succeeded' });
  },
);

test('a job that was accepted with more memory fails when it resumes, and the server lives', async () => {
  const { root, env } = await inMemory();
  const roomy = await server(env);
  const { id } = await roomy.start({ volume: 'a', files: [{ size: '400MB' }], rate: '50MB' });
  await roomy.stop('SIGKILL');
  const api = await listening(launchLimited(SMALL, env));
  expect(await api.ended(id)).toMatchObject({ state: 'failed', error: OVER_THE_LIMIT });
  expect(filesIn(root)).toEqual([]);
});

test('generate refuses a file that would pass the memory limit', async () => {
  const generate = launchLimited(SMALL, {}, ['generate', '400MB', '-o', await mounted(tmpfs(1000))]);
  expect([await generate.exit, generate.output]).toEqual([3, OVER_THE_LIMIT.detail]);
});

test('under 256 MB, a crowd of slow decks is served or refused, and files in memory take from its budget', async () => {
  const { root, env } = await inMemory();
  const api = await listening(launchLimited(SMALL, { ...env, BALLAST_VOLUMES: `v=${root}` }));
  const budget = () => api.metric('ballast_memory_budget_bytes');
  const atFirst = await budget();
  const crowd = crowdOf(api.url, 600, (i) => ({ path: `/v1/content/100MB.pptx?seed=${i}&rate=200B/s` }));
  const { 200: served, 503: refused } = await crowd.answers;
  await crowd.leave();
  expect([served + refused, served > 200, atFirst < 64 * MB]).toEqual([600, true, true]);

  await api.finish({ files: [{ size: '40MB' }] });
  await until(async () => (await budget()) < atFirst - 10 * MB);
  expect((await api.call('/v1/content/1MB.pptx')).status).toBe(200);
});

test("while a container's sockets hold more than it has left, a download waits for its client before each chunk", async () => {
  // Only cgroup version 2 counts sockets, so the server is shown such a group's files.
  const group = scratch();
  const stat = `anon ${100 * MB}\nsock ${600 * MB}\n`;
  for (const [name, text] of Object.entries({ max: 1024 * MB, current: 700 * MB, stat }))
    writeFileSync(join(group, `memory.${name}`), String(text));
  const showing = ['--mount', 'sh', '-c', 'mount --bind "$0" /sys/fs/cgroup && exec "$@"', group];
  const api = await listening(
    launchUnder('unshare', showing, { BALLAST_STATE_DIR: scratch(), BALLAST_STALL_TIMEOUT: '2s' }),
  );
  await rawRequest(api.url, getRequest('/v1/content/1GB'), { reads: false });
  await until(async () => (await api.metric('ballast_requests_total{operation="GET /v1/content')) === 1);
  expect(await api.metric('ballast_bytes_total')).toBeLessThan(MB);
  expect((await api.call('/v1/content/200KB')).body).toHaveLength(204_800);
});
