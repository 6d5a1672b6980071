import { expect, test } from 'vitest';
import { threadBudget } from '../../src/jobs/thread-budget.js';
import { MB } from '../support/content.js';

// The figures are those of the table in docs/deployment.md.
test.each([
  [1, 16, 200, { cores: 1, taskThreads: 2, threadBytes: 64 * MB }],
  [1, 16, 911, { cores: 2, taskThreads: 2, threadBytes: 100 * MB }],
  [1, 16, 912, { cores: 3, taskThreads: 3, threadBytes: 228 * MB }],
  [1, 16, 1568, { cores: 4, taskThreads: 4, threadBytes: 392 * MB }],
  [1, 16, 2720, { cores: 16, taskThreads: 4, threadBytes: 680 * MB }],
  [1, 2, Infinity, { cores: 2, taskThreads: 2 }],
  [2, 16, 2 * 912 - 1, { cores: 2 }],
  [2, 16, 2 * 912, { cores: 3 }],
  [10, 16, 3 * 912, { cores: 3 }],
])('with %d volumes, %d cores and %d MB, jobs get %j', (volumes, cores, limitMB, budget) => {
  expect(threadBudget(volumes, cores, limitMB * MB)).toMatchObject(budget);
});
