// The conformance suite: what the guard, fills, recovery and removal promise, on every filesystem, with df as the judge.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KB, MB } from '../support/content.js';
import { FILESYSTEMS, settledDf } from '../support/filesystems.js';
import { serverOn } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { nearLimitJobs, tryNearLimit } from '../support/near-limit.js';
import { until } from '../support/programs.js';

const succeeded = { state: 'succeeded', error: null };

describe.each(Object.entries(FILESYSTEMS))('on %s', (name, mounting) => {
  test.each(['0', '5MB'])(
    'with a reserve of %s, a job near the limit is refused at once, or succeeds with the reserve whole',
    async (reserve) => {
      const { api, root } = await serverOn(mounting(), { BALLAST_RESERVE: reserve });
      const outcomes = [];
      const seed = fc.readConfigureGlobal().seed + name.length + reserve.length;
      for (const job of fc.sample(nearLimitJobs, { numRuns: 4, seed, unbiased: true }))
        outcomes.push(await tryNearLimit(api, root, job, 600));
      outcomes.push(await tryNearLimit(api, root, { fileBytes: MB, layout: {}, sync: true, excess: 0 }, 600));
      expect(outcomes).toContain('succeeded');
      const { availableBytes, reserveBytes } = await api.volume();
      expect(await api.finish({ files: [{ size: availableBytes }] })).toMatchObject(succeeded);
      expect([(await settledDf(root)).available >= reserveBytes, filesIn(root).length]).toEqual([true, 1]);
    },
  );

  test('a fill ends at the percent that df shows, with large files and with tiny ones', async () => {
    const { api, root } = await serverOn(mounting(), { BALLAST_RESERVE: '3%' });
    const jobs = [];
    for (const [usedPercent, fileSize, sync] of [
      [50, undefined, true],
      [52, 1500, false],
      [60, '20KB', false],
      [90, '1MB', true],
      [95, undefined, true],
    ]) {
      const job = await api.finish({ fill: { usedPercent, fileSize }, sync });
      const { percent, available } = await settledDf(root);
      expect([job, percent]).toMatchObject([
        { ...succeeded, reached: { usedPercent }, warnings: [] },
        usedPercent,
      ]);
      expect(Math.abs(job.reached.freeBytes - available)).toBeLessThan(MB / 2);
      jobs.push(job);
    }
    for (const job of jobs) {
      const rows = await api.manifest(job.id);
      const onDisk = filesIn(join(root, job.id)).map((name) => [
        `${job.id}/${name}`,
        statSync(join(root, job.id, name)).size,
      ]);
      expect(rows.map(({ path, bytes }) => [path, bytes]).sort()).toEqual(onDisk.sort());
      expect([job.filesWritten, job.filesTotal, job.bytesWritten]).toEqual([
        rows.length,
        rows.length,
        job.bytesTotal,
      ]);
      expect(await api.verify(job.id)).toMatchObject(succeeded);
      await api.remove(job.id);
    }
    expect(filesIn(root)).toEqual([]);
  });

  test.each([
    ['skip', undefined, 60],
    ['skip', '700KB', 60],
    ['overwrite', undefined, 35],
    ['overwrite', '700KB', 70],
  ])(
    'a fill to 30 is followed by one with %s and files of %s, which ends at %i',
    async (ifExists, fileSize, usedPercent) => {
      const { api, root } = await serverOn(mounting());
      const spec = (usedPercent) => ({
        directory: 'n',
        seed: 's',
        ifExists,
        fill: { usedPercent, fileSize },
      });
      const first = await api.finish(spec(30));
      const second = await api.finish(spec(usedPercent));
      expect([second, (await settledDf(root)).percent]).toMatchObject([succeeded, usedPercent]);
      expect(await api.verify(second.id)).toMatchObject(succeeded);
      await api.remove(second.id);
      if (ifExists === 'skip') expect(await api.verify(first.id)).toMatchObject(succeeded);
      await api.remove(first.id);
      expect(filesIn(root)).toEqual([]);
    },
  );

  test('fill to 100, delete and fill again works with no pause', async () => {
    const { api, root } = await serverOn(mounting());
    for (let round = 0; round < 3; round++) {
      const job = await api.finish({ fill: { usedPercent: 100, fileSize: '9MB' } });
      expect([job, (await settledDf(root)).percent]).toMatchObject([succeeded, 100]);
      expect((await api.remove(job.id)).status).toBe(204);
    }
  });

  test('a killed job resumes, and its files are whole and not sparse', async () => {
    const { api, root, restart } = await serverOn(mounting());
    const files = [{ size: '5KB', count: 3 }, { size: '3MB', content: { kind: 'zeros' } }, { size: '2MB' }];
    const { id } = await api.start({ directory: 'a', files, rate: '6MB' });
    await until(async () => (await api.job(id)).bytesWritten > MB);
    const again = await restart('SIGKILL');
    expect(await again.ended(id)).toMatchObject({ ...succeeded, filesWritten: 5, filesSkipped: 0 });
    expect([await again.verify(id), filesIn(root).length]).toMatchObject([succeeded, 5]);
    expect(statSync(join(root, 'a/file-4.bin')).blocks * 512).toBeGreaterThanOrEqual(3 * MB);
    await again.remove(id);
    expect(filesIn(root)).toEqual([]);
  });

  test("DELETE removes only the job's files, and says what it left", async () => {
    const { api, root } = await serverOn(mounting());
    const spec = (count) => ({
      directory: 'a',
      seed: 'same',
      ifExists: 'skip',
      files: [{ size: '200KB', count }],
    });
    const [first, second] = [await api.finish(spec(3)), await api.finish(spec(5))];
    expect([second.filesSkipped, (await api.manifest(second.id)).length]).toEqual([3, 2]);
    expect((await api.remove(second.id)).headers['x-ballast-warning']).toBeUndefined();
    expect(filesIn(root)).toEqual(['a/file-1.bin', 'a/file-2.bin', 'a/file-3.bin']);
    const edited = readFileSync(join(root, 'a/file-2.bin'));
    edited[100 * KB] ^= 1;
    writeFileSync(join(root, 'a/file-2.bin'), edited);
    expect((await api.remove(first.id)).headers).toMatchObject({
      'x-ballast-files-left': '1',
      'x-ballast-warning': expect.stringContaining('a/file-2.bin'),
    });
    expect([filesIn(root), api.output]).toEqual([
      ['a/file-2.bin'],
      expect.stringContaining('files were left'),
    ]);
  });

  if (!/^(ext4|XFS)/.test(name)) return;
  test('files of 1 MB that need 97% of the room are accepted', async () => {
    const { api, root } = await serverOn(mounting(), { BALLAST_RESERVE: '5%' });
    const roomBytes = (await settledDf(root)).available - (await api.volume()).reserveBytes;
    expect(
      await api.finish({ files: [{ size: MB, count: Math.floor((0.97 * roomBytes) / MB) }] }),
    ).toMatchObject(succeeded);
  });
});
