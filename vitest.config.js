import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** Tests that need only Node, but would make `npm test` half as long again. */
const slow = [
  'test/check/damage.test.ts',
  'test/http/{description,memory}.test.ts',
  'test/jobs/advance.test.ts',
  'test/library-commands.test.ts',
  'test/release/copies.test.ts',
];
const system = 'test/system/**/*.test.ts';
const cluster = 'test/cluster/**/*.test.ts';

/** In a fresh clone Vitest starts the largest files first. These are small and slow, and would be left running alone at the end. */
const SLOWEST = /test\/system\/(filesystems|full-disk|package|readers|crashes|attributes)\./;

class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => (SLOWEST.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

const onlyNode = {
  // A worker keeps its modules from one file to the next, so a test must undo what it mocks.
  isolate: false,
  sequence: { groupOrder: 1 },
  setupFiles: ['test/support/seed.js'],
  testTimeout: 120_000,
  hookTimeout: 60_000,
};

export default defineConfig({
  test: {
    // Tests wait for a server much of the time, so three run at once even on two cores. More would need more memory.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
    coverage: {
      include: ['src/**/*.ts'],
      exclude: ['src/api/generated.ts', 'src/content/kernels/assembly/**', 'src/web/**'],
      reporter: ['text-summary', 'html'],
    },
    projects: [
      {
        test: {
          ...onlyNode,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [...slow, system, cluster],
        },
      },
      { test: { ...onlyNode, name: 'slow', include: slow } },
      {
        test: {
          name: 'system',
          include: [system],
          setupFiles: ['test/support/seed.js'],
          testTimeout: 900_000,
          hookTimeout: 600_000,
        },
      },
      {
        test: {
          name: 'cluster',
          include: [cluster],
          globalSetup: ['test/cluster/setup.js'],
          setupFiles: ['test/support/seed.js'],
          // The scenarios share one small guest, and its port 8080.
          fileParallelism: false,
          testTimeout: 1_800_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
