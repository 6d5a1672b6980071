// Fills to a target, beside other jobs and other writers.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MB } from '../support/content.js';
import { ext4, limitedFuse, tmpfs, xfs } from '../support/filesystems.js';
import { serverOn } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { until } from '../support/programs.js';
import { settledDf } from '../support/volume.js';

test('on XFS, leaveFree and inodesPercent reach their targets', async () => {
  const { api, root } = await serverOn(xfs(300), { BALLAST_RESERVE: '10MB' });
  expect([
    (await api.finish({ fill: { inodesPercent: 4 }, sync: false })).state,
    (await settledDf(root)).inodesPercent,
  ]).toEqual(['succeeded', 4]);
  expect((await api.finish({ fill: { leaveFree: '10MB' } })).state).toBe('succeeded');
  expect((await settledDf(root)).available / MB).toSatisfy((free) => free >= 10 && free < 10.5);
});

test('a fill that another fill has met says which job holds the room, and until when', async () => {
  const { api } = await serverOn(tmpfs(50));
  const spec = { fill: { usedPercent: 80 }, ttl: '1h' };
  const first = await api.finish(spec);
  const warnings = [expect.stringMatching(new RegExp(`${first.id} holds .* until ${first.expiresAt}`))];
  expect((await api.post({ ...spec, dryRun: true })).json.warnings).toEqual(warnings);
  expect(await api.finish(spec)).toMatchObject({ state: 'succeeded', filesTotal: 0, warnings });
});

test.each([
  ['adds', 20, 0],
  ['removes', 0, 20],
  ['takes the promised space with', 45, 0],
])(
  'a fill ends at its target when someone else %s files meanwhile',
  async (_, addedMegabytes, removedMegabytes) => {
    const { api, root } = await serverOn(ext4(100), { BALLAST_RESERVE: '5MB' });
    writeFileSync(join(root, 'theirs'), Buffer.alloc(removedMegabytes * MB));
    const { id } = await api.start({
      fill: { usedPercent: 70, fileSize: '4MB' },
      rate: '30MB',
      tree: { depth: 1, fanout: 40 },
    });
    await until(async () => (await api.job(id)).filesWritten > 0);
    writeFileSync(join(root, 'theirs'), Buffer.alloc(addedMegabytes * MB));
    const job = await api.ended(id);
    expect([job, (await settledDf(root)).percent]).toMatchObject([
      { state: 'succeeded', filesWritten: job.filesTotal },
      70,
    ]);
    expect([(await api.verify(id)).state, filesIn(root).length]).toEqual(['succeeded', job.filesTotal + 1]);
    await api.remove(id);
    expect(readdirSync(root)).toEqual(['lost+found', 'theirs']);
  },
);

test.each([
  [40, 80, []],
  [36, 81, [expect.stringMatching(/81% in use.*df counts it in blocks of 1 MB/)]],
])(
  'where df counts %i blocks of 1 MB, as on NFS, a fill to 80 ends at %i',
  async (megabytes, percent, warnings) => {
    const { api, root } = await serverOn(limitedFuse(megabytes, 'coarse'));
    for (const fileSize of [undefined, '100KB']) {
      const job = await api.finish({ fill: { usedPercent: 80, fileSize } });
      expect(job).toMatchObject({ state: 'succeeded', reached: { usedPercent: percent }, warnings });
      expect((await settledDf(root)).percent).toBe(percent);
      await api.remove(job.id);
    }
  },
);
