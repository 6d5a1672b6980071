import type { StatsFs } from 'node:fs';
import type { Traits } from './probe.js';

/** Filesystems whose use of space has been measured. `other` is charged more than any of them takes. */
export type Family = 'tmpfs' | 'ext' | 'xfs' | 'btrfs' | 'zfs' | 'other';

/** What does not change about a filesystem while it is mounted. */
export interface Filesystem {
  /** The same for all folders that draw on the same free space. */
  id: string;
  /** The kernel's number for it. The datasets of a ZFS pool each have their own. */
  device: string;
  family: Family;
  /** The unit of statfs's block counts. */
  countBytes: number;
  /** The allocation unit: every file takes a whole number of these. */
  unitBytes: number;
  /** On ZFS, a file that is larger than one record takes whole records. */
  recordBytes?: number;
  /** On XFS, whether it is mounted with `allocsize`, and so sets room aside even for the smallest file. */
  hasAllocSize?: boolean;
  /** ramfs states no size. A view of an object store has none, and makes one up. */
  size: 'real' | 'unknown' | 'madeUp';
  /** Whether it holds `/`, so that filling it stops the machine. */
  isSystem: boolean;
  /** Absent until a probe has succeeded. */
  traits?: Traits;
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

export function familyOf(type: string): Family {
  if (type === 'tmpfs' || type === 'ramfs') return 'tmpfs';
  if (type === 'xfs' || type === 'btrfs') return type;
  if (type === 'zfs' || type === 'fuse.zfs') return 'zfs';
  return /^ext\d$/.test(type) ? 'ext' : 'other';
}

/** Elastic filesystems state some exbibytes. rclone, s3fs and their kin state a vast power of two, in all or as free. */
export function sizeKindOf(
  type: string,
  { blocks, bavail }: StatsFs,
  countBytes: number,
): Filesystem['size'] {
  if (blocks === 0) return 'unknown';
  const isVastAndRound = (count: number): boolean =>
    count * countBytes >= 2 ** 47 && Number.isInteger(Math.log2(count));
  const isMadeUp =
    blocks * countBytes >= 2 ** 60 || (type.startsWith('fuse') && [blocks, bavail].some(isVastAndRound));
  return isMadeUp ? 'madeUp' : 'real';
}

export function isInMemory({ family }: Filesystem): boolean {
  return family === 'tmpfs';
}

/** Whether `df` may show written data only after a sync, and data may take less room than its size. */
export function isOpaque({ family }: Filesystem): boolean {
  return family === 'btrfs' || family === 'zfs' || family === 'other';
}

export function capacityOf(stats: StatsFs, { countBytes, family }: Filesystem): Capacity {
  // Elastic filesystems report 8 EiB, which is past the integers that JSON keeps exact.
  const safe = (count: number): number => Math.max(0, Math.min(count, Number.MAX_SAFE_INTEGER));
  const { blocks, bfree, bavail, files, ffree } = stats;
  // Some FUSE filesystems, such as rclone's, always report that no inode is free.
  const countsInodes = files > 0 && (ffree > 0 || family !== 'other');
  return {
    totalBytes: safe(blocks * countBytes),
    usedBytes: safe((blocks - bfree) * countBytes),
    freeBytes: safe(bavail * countBytes),
    inodes: countsInodes ? { total: safe(files), used: safe(files - ffree), free: safe(ffree) } : undefined,
  };
}
