import { expect, test } from 'vitest';
import { server } from '../support/fixtures.js';
import { until } from '../support/programs.js';

const BYTES = 200_000;

/** A transfer can always be late, so these tests hold only that none is early. The benchmark measures the rate. */
async function secondsFor(...transfers) {
  const startMs = performance.now();
  return Promise.all(
    transfers.map((transfer) => transfer().then(() => (performance.now() - startMs) / 1000)),
  );
}

test.each(['1', '2'])(
  'with %s workers, transfers on a link share its rate, in each direction',
  async (BALLAST_WORKERS) => {
    const api = await server({ BALLAST_WORKERS });
    const query = '?rate=800000&link=line';
    const download = () => api.call(`/v1/content/${BYTES}${query}`);
    const upload = () => api.call(`/v1/sink${query}`, { method: 'PUT', body: Buffer.alloc(BYTES) });
    const seconds = await secondsFor(...Array(4).fill(download), ...Array(4).fill(upload));
    // Alone, each would take a quarter of a second.
    expect(Math.min(...seconds)).toBeGreaterThan(0.6);
    for (const direction of [seconds.slice(0, 4), seconds.slice(4)])
      expect(Math.max(...direction)).toBeGreaterThan(0.98);
  },
);

test('a link has one rate while it is in use, each direction by itself, and is forgotten after that', async () => {
  const api = await server();
  const slow = new AbortController();
  await fetch(`${api.url}/v1/content/1MB?rate=1KB&link=a`, { signal: slow.signal });
  expect((await api.call('/v1/content/9?rate=1MB&link=a')).json.detail).toMatch(
    /"a" is in use at 1024 bytes a second/,
  );
  expect((await api.call('/v1/content/9?rate=1MB&link=b')).status).toBe(200);
  expect((await api.call('/v1/sink?rate=1MB&link=a', { method: 'PUT', body: 'x' })).status).toBe(200);
  slow.abort();
  await until(async () => (await api.call('/v1/content/9?rate=1MB&link=a')).status === 200);
});
