// The limits that a container, or a systemd unit, puts on this process.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import { KB, MB } from '../units/size.js';

/** What a process that serves HTTP needs. With several, so does the one that owns them. */
export const PROCESS_BYTES = 150 * MB;

export interface MemoryLimit {
  name: string;
  limitBytes: number;
  freeBytes: number;
  /** What the processes under the limit use now. */
  processBytes: number;
  /** What their sockets hold, where that counts against the limit. It does in version 2. */
  socketBytes?: number;
}

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The folders of this process's cgroup and of those above it, for version 2 and for one controller of version 1. */
function foldersOf(root: string, controller: string): string[] {
  // cgroups(7): a line is ID:CONTROLLERS:PATH. The path may hold colons too, as containerd's does.
  return [...read(join(root, 'proc/self/cgroup')).matchAll(/^\d+:([^:]*):(.*)$/gm)]
    .filter(([, controllers]) => controllers === '' || controllers!.split(',').includes(controller))
    .flatMap(([, controllers = '', path = '']) =>
      path
        .split('/')
        .map((_, i, names) => join(root, 'sys/fs/cgroup', controllers, ...names.slice(0, i + 1))),
    );
}

function memoryLimitOf(folder: string): number {
  return Number(read(join(folder, 'memory.max')) || read(join(folder, 'memory.limit_in_bytes')));
}

/** The figure that follows a name in a list such as memory.stat or /proc/meminfo. */
function figureIn(list: string, name: string): number | undefined {
  const text = new RegExp(`^${name}:? +(\\d+)`, 'm').exec(list)?.[1];
  return text === undefined ? undefined : Number(text);
}

function cgroupMemory(folder: string): MemoryLimit[] {
  const limitBytes = memoryLimitOf(folder);
  if (!(limitBytes > 0 && limitBytes < totalmem())) return [];
  const usedBytes = Number(
    read(join(folder, 'memory.current')) || read(join(folder, 'memory.usage_in_bytes')),
  );
  const stat = read(join(folder, 'memory.stat'));
  // Version 1 has the figures that include a cgroup's children under "total_".
  const figure = (name: string): number => figureIn(stat, `total_${name}`) ?? figureIn(stat, name) ?? 0;
  // The kernel drops cached files when it needs their memory. Those of a tmpfs are not on these two lists.
  const cachedBytes = figure('active_file') + figure('inactive_file');
  // It drops cached names too, but not a tmpfs's. Those take about a quarter of what their inodes do.
  const cachedNameBytes = Math.max(0, figure('slab_reclaimable') - figure('slab_unreclaimable') / 4);
  const freeBytes = limitBytes - usedBytes + cachedBytes + cachedNameBytes;
  const processBytes = figure('anon') || figure('rss');
  return [
    { name: 'the memory limit', limitBytes, freeBytes, processBytes, socketBytes: figureIn(stat, 'sock') },
  ];
}

function machineMemory(root: string): MemoryLimit[] {
  const list = read(join(root, 'proc/meminfo'));
  if (figureIn(list, 'MemAvailable') === undefined) return [];
  const sum = (...names: string[]): number =>
    names.reduce((bytes, name) => bytes + KB * (figureIn(list, name) ?? 0), 0);
  return [
    {
      name: "the machine's memory",
      limitBytes: sum('MemTotal', 'SwapTotal'),
      freeBytes: sum('MemAvailable', 'SwapFree'),
      processBytes: 0,
    },
  ];
}

export function cgroupMemoryLimits(root = '/'): MemoryLimit[] {
  return foldersOf(root, 'memory').flatMap(cgroupMemory);
}

/** The limits of this process's cgroups, and the machine's own. */
export function memoryLimits(root = '/'): MemoryLimit[] {
  return [...cgroupMemoryLimits(root), ...machineMemory(root)];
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
    const bytes = memoryLimitOf(folder);
    return bytes > 0 ? Math.floor(bytes / PROCESS_BYTES) - 1 : cores;
  });
  return Math.max(1, Math.min(cores, ...byProcessor, ...byMemory));
}
