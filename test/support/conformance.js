// What the guard, fills, recovery and removal promise on every filesystem, with df as the judge.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nearLimitJobs, tryNearLimit } from './near-limit.js';
import { until } from './programs.js';

const KB = 1024;
const MB = 1024 * KB;
const succeeded = { state: 'succeeded', error: null };

/**
 * Defines the tests for one filesystem. `setUp(env)` mounts a new one, and gives `api` for a server with no reserve on
 * it, `restart(signal)`, `log()` for all that the server has logged, and `volume`, which is its `volumeAt`.
 */
export function testConformance(name, setUp) {
  test.each(['0', '5MB'])(
    'with a reserve of %s, a job near the limit is refused at once, or succeeds with the reserve whole',
    async (reserve) => {
      const { api, volume } = await setUp({ BALLAST_RESERVE: reserve });
      const outcomes = [];
      const seed = fc.readConfigureGlobal().seed + name.length + reserve.length;
      for (const job of fc.sample(nearLimitJobs, { numRuns: 4, seed, unbiased: true }))
        outcomes.push(await tryNearLimit(api, volume, job, 600));
      outcomes.push(
        await tryNearLimit(api, volume, { fileBytes: MB, layout: {}, sync: true, excess: 0 }, 600),
      );
      expect(outcomes).toContain('succeeded');
      const { availableBytes, reserveBytes } = await api.volume();
      expect(await api.finish({ files: [{ size: availableBytes }] })).toMatchObject(succeeded);
      expect((await volume.df()).available).toBeGreaterThanOrEqual(reserveBytes);
      expect(await volume.files()).toHaveLength(1);
    },
  );

  test('a fill ends at the percent that df shows, with large files and with tiny ones', async () => {
    const { api, volume } = await setUp({ BALLAST_RESERVE: '3%' });
    const jobs = [];
    for (const [usedPercent, fileSize, sync] of [
      [50, undefined, true],
      [52, 1500, false],
      [60, '20KB', false],
      [90, '1MB', true],
      [95, undefined, true],
    ]) {
      const job = await api.finish({ fill: { usedPercent, fileSize }, sync });
      const { percent, available } = await volume.df();
      expect([job, percent]).toMatchObject([
        { ...succeeded, reached: { usedPercent }, warnings: [] },
        usedPercent,
      ]);
      expect(Math.abs(job.reached.freeBytes - available)).toBeLessThan(MB / 2);
      jobs.push(job);
    }
    for (const job of jobs) {
      const rows = await api.manifest(job.id);
      expect(Object.fromEntries(rows.map(({ path, bytes }) => [path, bytes]))).toEqual(
        await volume.sizesIn(job.id),
      );
      expect([job.filesWritten, job.filesTotal, job.bytesWritten]).toEqual([
        rows.length,
        rows.length,
        job.bytesTotal,
      ]);
      expect(await api.verify(job.id)).toMatchObject(succeeded);
      await api.remove(job.id);
    }
    expect(await volume.files()).toEqual([]);
  });

  test('a fill to 30 is followed by one that skips or overwrites its files, and ends at its own target', async () => {
    const { api, volume } = await setUp();
    for (const [ifExists, fileSize, usedPercent] of [
      ['skip', undefined, 60],
      ['skip', '700KB', 60],
      ['overwrite', undefined, 35],
      ['overwrite', '700KB', 70],
    ]) {
      const spec = (usedPercent) => ({
        directory: 'n',
        seed: 's',
        ifExists,
        fill: { usedPercent, fileSize },
      });
      const first = await api.finish(spec(30));
      const second = await api.finish(spec(usedPercent));
      expect([second, (await volume.df()).percent], `${ifExists} ${fileSize}`).toMatchObject([
        succeeded,
        usedPercent,
      ]);
      expect(await api.verify(second.id)).toMatchObject(succeeded);
      await api.remove(second.id);
      if (ifExists === 'skip') expect(await api.verify(first.id)).toMatchObject(succeeded);
      await api.remove(first.id);
      expect(await volume.files()).toEqual([]);
    }
  });

  test('fill to 100, delete and fill again works with no pause', async () => {
    const { api, volume } = await setUp();
    for (let round = 0; round < 3; round++) {
      const job = await api.finish({ fill: { usedPercent: 100, fileSize: '9MB' } });
      expect([job, (await volume.df()).percent]).toMatchObject([succeeded, 100]);
      expect((await api.remove(job.id)).status).toBe(204);
    }
  });

  test('a killed job resumes, and its files are whole and not sparse', async () => {
    const { api, volume, restart } = await setUp();
    const files = [{ size: '5KB', count: 3 }, { size: '3MB', content: { kind: 'zeros' } }, { size: '2MB' }];
    const { id } = await api.start({ directory: 'a', files, rate: '6MB' });
    await until(async () => (await api.job(id)).bytesWritten > MB, 300_000);
    const again = await restart('SIGKILL');
    expect(await again.ended(id)).toMatchObject({ ...succeeded, filesWritten: 5, filesSkipped: 0 });
    expect([await again.verify(id), (await volume.files()).length]).toMatchObject([succeeded, 5]);
    expect(await volume.bytesOnDisk('a/file-4.bin')).toBeGreaterThanOrEqual(3 * MB);
    await again.remove(id);
    expect(await volume.files()).toEqual([]);
  });

  test("DELETE removes only the job's files, and says what it left", async () => {
    const { api, log, volume } = await setUp();
    const spec = (count) => ({
      directory: 'a',
      seed: 'same',
      ifExists: 'skip',
      files: [{ size: '200KB', count }],
    });
    const [first, second] = [await api.finish(spec(3)), await api.finish(spec(5))];
    expect([second.filesSkipped, (await api.manifest(second.id)).length]).toEqual([3, 2]);
    expect((await api.remove(second.id)).headers['x-ballast-warning']).toBeUndefined();
    expect(await volume.files()).toEqual(['a/file-1.bin', 'a/file-2.bin', 'a/file-3.bin']);
    await volume.overwrite('a/file-2.bin', 100 * KB, 'edited');
    expect((await api.remove(first.id)).headers).toMatchObject({
      'x-ballast-files-left': '1',
      'x-ballast-warning': expect.stringContaining('a/file-2.bin'),
    });
    expect(await volume.files()).toEqual(['a/file-2.bin']);
    await expect.poll(log, { timeout: 30_000 }).toContain('files were left');
  });
}
