import { execFile } from 'node:child_process';
import type { StatsFs } from 'node:fs';
import { stat, statfs } from 'node:fs/promises';
import { promisify } from 'node:util';

/** The magic numbers of statfs(2). */
const TYPES: Record<number, Filesystem['type']> = { 0x01021994: 'tmpfs', 0xef53: 'ext', 0x9123683e: 'btrfs' };

/** What does not change about a filesystem while it is mounted. */
export interface Filesystem {
  /** The same for all folders that draw on the same free space. */
  id: string;
  type: 'tmpfs' | 'ext' | 'btrfs' | 'other';
  /** The unit of statfs's block counts. */
  countBytes: number;
  /** The allocation unit: every file takes a whole number of these. */
  unitBytes: number;
}

/** The figures as `df` shows them. */
export interface Capacity {
  totalBytes: number;
  usedBytes: number;
  /** What an unprivileged writer may use. */
  freeBytes: number;
  /** Absent where the filesystem does not count them. */
  inodes?: { total: number; used: number; free: number };
}

/** statfs counts in `frsize`, which Node gives only from 24.16. It differs from `bsize` on some shared mounts. */
async function countBytesOf(path: string, stats: StatsFs & { frsize?: number }): Promise<number> {
  if (stats.frsize) return stats.frsize;
  if (stats.type in TYPES || process.platform !== 'linux') return stats.bsize;
  const { stdout } = await promisify(execFile)('stat', ['-f', '-c', '%S', path]).catch(() => ({
    stdout: '',
  }));
  return Number(stdout) || stats.bsize;
}

export async function identifyFilesystem(path: string): Promise<Filesystem> {
  const [stats, { dev }] = await Promise.all([statfs(path), stat(path)]);
  const type = TYPES[stats.type] ?? 'other';
  const countBytes = await countBytesOf(path, stats);
  return {
    // Each btrfs subvolume has a device number of its own, but they share the free space.
    id: type === 'btrfs' ? `btrfs ${stats.blocks}` : String(dev),
    type,
    countBytes,
    // NFS gives its transfer size here, up to 1MB, which is not what the server allocates.
    unitBytes: type === 'other' && countBytes > 65_536 ? 4096 : countBytes,
  };
}

export function capacityOf(stats: StatsFs, { countBytes }: Filesystem): Capacity {
  // Elastic filesystems report 8 EiB, which is past the integers that JSON keeps exact.
  const safe = (count: number): number => Math.max(0, Math.min(count, Number.MAX_SAFE_INTEGER));
  const { blocks, bfree, bavail, files, ffree } = stats;
  return {
    totalBytes: safe(blocks * countBytes),
    usedBytes: safe((blocks - bfree) * countBytes),
    freeBytes: safe(bavail * countBytes),
    inodes: files > 0 ? { total: safe(files), used: safe(files - ffree), free: safe(ffree) } : undefined,
  };
}
