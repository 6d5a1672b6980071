// The limits that a container, or a systemd unit, puts on this process.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { MB } from '../units/size.js';

/** What a process that serves HTTP needs. With several, so does the one that owns them. */
const PROCESS_BYTES = 150 * MB;

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The folders of this process's cgroup and of those above it, for version 2 and for one controller of version 1. */
function foldersOf(root: string, controller: string): string[] {
  return read(join(root, 'proc/self/cgroup'))
    .split('\n')
    .map((line) => line.split(':'))
    .filter(([, controllers]) => controllers === '' || controllers?.split(',').includes(controller))
    .flatMap(([, controllers = '', path = '']) =>
      path
        .split('/')
        .map((_, i, names) => join(root, 'sys/fs/cgroup', controllers, ...names.slice(0, i + 1))),
    );
}

/** As many workers as the processor and the memory allow. A limit of "max" or -1 is none. */
export function affordableWorkers(root = '/', cores = availableParallelism()): number {
  const byProcessor = foldersOf(root, 'cpu').map((folder) => {
    const texts = ['cpu.max', 'cpu.cfs_quota_us', 'cpu.cfs_period_us'].map((name) =>
      read(join(folder, name)),
    );
    const [quota = NaN, period = NaN] = texts.join(' ').trim().split(/\s+/).map(Number);
    return quota > 0 ? Math.ceil(quota / period) : cores;
  });
  const byMemory = foldersOf(root, 'memory').map((folder) => {
    const bytes = Number(read(join(folder, 'memory.max')) || read(join(folder, 'memory.limit_in_bytes')));
    return bytes > 0 ? Math.floor(bytes / PROCESS_BYTES) - 1 : cores;
  });
  return Math.max(1, Math.min(cores, ...byProcessor, ...byMemory));
}
