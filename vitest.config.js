import { defineConfig } from 'vitest/config';

const system = 'test/system/**/*.test.ts';

export default defineConfig({
  test: {
    // Most tests wait for a server, so every core gets a worker.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [system],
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
          fileParallelism: false,
        },
      },
    ],
  },
});
