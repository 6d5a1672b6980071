import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distanceToTarget } from '../../src/plans/fill-target.js';
import { splitIntoFiles } from '../../src/plans/fill.js';

const MB = 2 ** 20;
const volume = (usedBytes, freeBytes, more) => ({
  stepBytes: 4096,
  figures: {
    name: 'v',
    totalBytes: usedBytes + freeBytes,
    usedBytes,
    freeBytes,
    promisedBytes: 0,
    ...more,
  },
});
/** What df prints, by POSIX: the share of the usable space, rounded up. */
const dfPercent = (used, free) => Math.ceil((100 * used) / (used + free));

test('writing the missing amount makes df show the percent that was asked for', () => {
  const bytes = fc.integer({ min: 10 * MB, max: 2 ** 44 });
  fc.assert(
    fc.property(bytes, bytes, fc.integer({ min: 1, max: 100 }), (used, free, usedPercent) => {
      const { amount } = distanceToTarget({ fill: { usedPercent } }, volume(used, free), false);
      expect(dfPercent(used + amount, free - amount)).toBe(usedPercent);
      expect(
        distanceToTarget({ fill: { usedPercent } }, volume(used + amount, free - amount), false),
      ).toMatchObject({ isOnTarget: true });
    }),
  );
});

test.each([
  [{ usedPercent: 80 }, false, { unit: 'bytes', amount: 695 * MB }],
  [{ usedPercent: 80 }, true, { unit: 'bytes', amount: 495 * MB }],
  [{ usedPercent: 5 }, false, { amount: -55 * MB, isClose: false }],
  [{ leaveFree: '300MB' }, true, { unit: 'bytes', amount: 400 * MB }],
  [{ inodesPercent: 50 }, true, { unit: 'inodes', amount: 470 }],
])('the way to %j, with promised room counted: %s', (fill, countPromised, expected) => {
  const figures = volume(100 * MB, 900 * MB, {
    promisedBytes: 200 * MB,
    inodes: { used: 20, free: 980, promised: 5 },
  });
  expect(distanceToTarget({ fill }, figures, countPromised)).toMatchObject(expected);
});

test("a fill's files add up to its size, and none is too small for its kind", () => {
  const size = fc.integer({ min: 100, max: 1e9 });
  fc.assert(
    fc.property(size, size, (bytes, fileBytes) => {
      const runs = splitIntoFiles(bytes, fileBytes, 100);
      expect(runs.reduce((sum, { size, count }) => sum + size * count, 0)).toBe(bytes);
      expect(Math.min(...runs.map(({ size }) => size))).toBeGreaterThanOrEqual(100);
    }),
  );
});

test.each([
  [28, { isOnTarget: false }],
  [29, { isOnTarget: true, isClose: false, isNextStep: true }],
  [30, { isOnTarget: false, isNextStep: false }],
])('with %i of 36 blocks of 1 MB in use, a fill to 80, which df cannot show', (blocks, expected) => {
  const coarse = { ...volume(blocks * MB, (36 - blocks) * MB), stepBytes: MB };
  expect(distanceToTarget({ fill: { usedPercent: 80 } }, coarse, false)).toMatchObject(expected);
});
