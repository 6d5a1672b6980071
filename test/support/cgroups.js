import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Makes a cgroup, of either version, with `{ memoryBytes }` or `{ cores }`. `sh` with `entering` runs a command in it. */
export function makeCgroup({ memoryBytes, cores }) {
  const controller = cores ? 'cpu' : 'memory';
  const isVersion2 = existsSync('/sys/fs/cgroup/cgroup.controllers');
  if (isVersion2) writeFileSync('/sys/fs/cgroup/cgroup.subtree_control', `+${controller}`);
  const own = new RegExp(`\\b${controller}\\b[^:]*:(.*)`).exec(
    readFileSync('/proc/self/cgroup', 'utf8'),
  )?.[1];
  const folder = mkdtempSync(join('/sys/fs/cgroup', isVersion2 ? '' : controller + own, 'ballast-test-'));
  const files = isVersion2
    ? { cpu: 'cpu.max', memory: 'memory.max' }
    : { cpu: 'cpu.cfs_quota_us', memory: 'memory.limit_in_bytes' };
  writeFileSync(join(folder, files[controller]), String(memoryBytes ?? cores * 100_000));
  const peakBytes = () =>
    Number(readFileSync(join(folder, isVersion2 ? 'memory.peak' : 'memory.max_usage_in_bytes')));
  return { folder, peakBytes, entering: ['-c', 'echo $$ >"$0/cgroup.procs" && exec "$@"', folder] };
}
