import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { affordableWorkers, memoryLimits } from '../../src/config/cgroup.js';
import { scratch } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';

function rootWith(cgroup, files) {
  const root = scratch();
  const write = (path, text) =>
    writeFileSync(join(subfolder(root, dirname(path)), basename(path)), `${text}\n`);
  write('proc/self/cgroup', cgroup);
  for (const [path, text] of Object.entries(files)) write(`sys/fs/cgroup/${path}`, text);
  return root;
}

test.each([
  ['0::/', { 'cpu.max': 'max 100000', 'memory.max': 'max' }, 64],
  ['0::/', { 'cpu.max': '250000 100000' }, 3],
  ['0::/pod/app', { 'pod/memory.max': 2 ** 30, 'pod/app/memory.max': 'max' }, 5],
  ['0::/', { 'memory.max': 2 ** 27 }, 1],
  ['0::/pod.slice:cri-containerd:1f', { 'pod.slice:cri-containerd:1f/memory.max': 2 ** 29 }, 2],
  ['4:cpu:/a:b', { 'cpu/a:b/cpu.cfs_quota_us': 300000, 'cpu/a:b/cpu.cfs_period_us': 100000 }, 3],
  [
    '4:cpu,cpuacct:/docker/1',
    { 'cpu,cpuacct/cpu.cfs_quota_us': 200000, 'cpu,cpuacct/cpu.cfs_period_us': 100000 },
    2,
  ],
  ['4:cpu:/\n3:memory:/', { 'cpu/cpu.cfs_quota_us': -1, 'memory/memory.limit_in_bytes': 2 ** 29 }, 2],
])('on 64 cores, in the cgroup %j with %j, auto means %d workers', (cgroup, files, workers) => {
  expect(affordableWorkers(rootWith(cgroup, files), 64)).toBe(workers);
});

test.each([
  ['0::/', { 'memory.max': 'max', 'memory.current': 900 }, []],
  [
    '0::/',
    {
      'memory.max': 1000,
      'memory.current': 900,
      'memory.stat':
        'anon 100\nshmem 200\ninactive_file 150\nactive_file 250\nslab_reclaimable 160\nslab_unreclaimable 40',
    },
    [{ limitBytes: 1000, freeBytes: 650, processBytes: 100 }],
  ],
  [
    '3:memory:/',
    {
      'memory/memory.limit_in_bytes': 1000,
      'memory/memory.usage_in_bytes': 700,
      'memory/memory.stat':
        'rss 1\nactive_file 2\ntotal_rss 100\ntotal_inactive_file 150\ntotal_active_file 250',
    },
    [{ limitBytes: 1000, freeBytes: 700, processBytes: 100 }],
  ],
])('in the cgroup %j with %j, what the kernel can drop counts as free memory', (cgroup, files, limits) => {
  expect(memoryLimits(rootWith(cgroup, files)).slice(0, 1)).toMatchObject(limits);
});
