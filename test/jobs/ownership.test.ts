import { expect, test } from 'vitest';
import { coarseStamp } from '../../src/jobs/records/stamp.js';
import { actionFor, isOwn } from '../../src/jobs/tasks/ownership.js';

const STAMP = 1_700_000_000_123_456;
const files = { record: { stamp: STAMP }, mount: { filesystem: {} } };
const found = (changes) => ({ isFile: () => true, size: 10, mtimeMs: STAMP / 1000, ...changes });

test.each([
  ['has its size and its stamp', {}, {}, true],
  [
    'has a planned time that ends in the stamp',
    { modified: 1_500_000_000 },
    { mtimeMs: 1_500_000_000_123.456 },
    true,
  ],
  ["has another job's stamp of the same millisecond", {}, { mtimeMs: (STAMP + 3) / 1000 }, false],
  ['has grown', {}, { size: 11 }, false],
  ['is a link', {}, { isFile: () => false }, false],
])("a file that %s: the job's own or not", (_, planned, changes, expected) => {
  expect(isOwn(files, { bytes: 10, ...planned }, found(changes))).toBe(expected);
});

test.each([
  ['fail', false, 5000, 'fail'],
  ['overwrite', false, 5000, 'overwrite'],
  ['fail', true, 5000, 'skip'],
  ['overwrite', true, 500, 'overwrite'],
  ['overwrite', true, 5000, 'skip'],
])(
  'with ifExists %s (resumed: %s), a file changed at %i ms, for a job asked for at 1000, gets %s',
  (ifExists, isResumed, ctimeMs, action) => {
    const record = { resolved: { spec: { ifExists } }, requestedAt: new Date(1000).toISOString() };
    expect(actionFor({ record, isResumed }, { ctimeMs })).toBe(action);
  },
);

test('a stamp for coarse times is an even second in the past, away from the times that are taken', () => {
  const first = coarseStamp([]) / 1000;
  const second = coarseStamp([first + 2000, first, first - 2000]) / 1000;
  expect(first % 2000).toBe(0);
  expect(first).toBeLessThan(Date.now() - 2000);
  expect(second).toBe(first - 4000);
});
