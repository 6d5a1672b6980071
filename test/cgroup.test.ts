import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { affordableWorkers } from '../src/config/cgroup.js';
import { scratch } from './support/fixtures.js';
import { subfolder } from './support/folders.js';

test.each([
  ['0::/', { 'cpu.max': 'max 100000', 'memory.max': 'max' }, 64],
  ['0::/', { 'cpu.max': '250000 100000' }, 3],
  ['0::/pod/app', { 'pod/memory.max': 2 ** 30, 'pod/app/memory.max': 'max' }, 5],
  ['0::/', { 'memory.max': 2 ** 27 }, 1],
  [
    '4:cpu,cpuacct:/docker/1',
    { 'cpu,cpuacct/cpu.cfs_quota_us': 200000, 'cpu,cpuacct/cpu.cfs_period_us': 100000 },
    2,
  ],
  ['4:cpu:/\n3:memory:/', { 'cpu/cpu.cfs_quota_us': -1, 'memory/memory.limit_in_bytes': 2 ** 29 }, 2],
])('on 64 cores, in the cgroup %j with %j, auto means %d workers', (cgroup, files, workers) => {
  const root = scratch();
  const write = (path, text) =>
    writeFileSync(join(subfolder(root, dirname(path)), basename(path)), `${text}\n`);
  write('proc/self/cgroup', cgroup);
  for (const [path, text] of Object.entries(files)) write(`sys/fs/cgroup/${path}`, text);
  expect(affordableWorkers(root, 64)).toBe(workers);
});
