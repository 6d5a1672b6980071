import { defineConfig } from 'vitest/config';

const system = 'test/system/**/*.test.ts';
const cluster = 'test/cluster/**/*.test.ts';

export default defineConfig({
  test: {
    // Tests wait for a server much of the time, so two run at once even on two cores. More would need more memory.
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [system, cluster],
          setupFiles: ['test/support/seed.js'],
          testTimeout: 120_000,
          hookTimeout: 60_000,
        },
      },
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
