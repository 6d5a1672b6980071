import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { placesIn, scratch, server } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { getRequest, rawRequest } from '../support/sockets.js';

const workersOf = ({ output }) =>
  [...output.matchAll(/"worker":(\d+),"msg":"a worker is serving"/g)].map(([, pid]) => Number(pid));

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test('workers share one set of jobs, limits and counters, and one that dies is replaced', async () => {
  const { env, root } = placesIn(scratch());
  const api = await server({
    ...env,
    BALLAST_WORKERS: '2',
    BALLAST_MAX_STREAMS: '3',
    BALLAST_DRAIN_TIMEOUT: '0',
  });
  const { id } = await api.finish({ directory: 'a', files: [{ size: 1000 }] });
  expect(existsSync(`${root}/a/file-1.bin`)).toBe(true);
  for (let i = 0; i < 6; i++) {
    expect((await api.job(id)).state).toBe('succeeded');
    await api.call('/v1/content/1MB');
  }
  expect((await api.post({ files: [{ size: '1PB' }] })).json).toMatchObject({
    status: 507,
    requiredBytes: expect.any(Number),
  });
  expect(await api.metric('ballast_bytes_total')).toBe(6 * MB + 1000);

  await until(async () => (await api.metric('ballast_open_streams')) === 0);
  for (let i = 0; i < 3; i++) await rawRequest(api.url, getRequest('/v1/content/1?delay=1h'));
  await until(async () => (await api.metric('ballast_open_streams')) === 3);
  for (let i = 0; i < 4; i++) expect((await api.call('/v1/content/1')).status).toBe(503);

  for (const pid of workersOf(api)) process.kill(pid, 'SIGKILL');
  await until(() => workersOf(api).length === 4);
  expect(await api.metric('ballast_open_streams')).toBe(0);
  await api.call('/v1/content/1MB');
  expect(await api.metric('ballast_bytes_total')).toBe(7 * MB + 1000);

  expect(await api.stop()).toBe(0);
  expect(workersOf(api).filter(isAlive)).toEqual([]);
});

test('workers end when their primary is killed', async () => {
  const api = await server({ BALLAST_WORKERS: '2' });
  await rawRequest(api.url, getRequest('/v1/content/1?delay=1h'));
  // The process counts as ended once nothing holds its output open, and the workers share that output.
  expect(await api.stop('SIGKILL')).toBe('SIGKILL');
  await expect(api.call('/healthz')).rejects.toThrow(/ECONNREFUSED/);
});

test.each(['1', '2'])('a port that is taken stops a start of %s workers with one line', async (workers) => {
  const { port } = new URL((await server()).url);
  const { code, stderr } = await ballast(['serve', '--port', port, '--workers', workers], { cwd: scratch() });
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^ballast: HOST and PORT: .*EADDRINUSE.*\n$/)]);
});
