// What files and folders take of a filesystem's free space. Every figure errs high, so that an accepted job ends well.
import { GB, KB, MB, roundUp } from '../../units/size.js';
import type { Family, Filesystem } from './filesystem.js';

/** Room on a filesystem. */
export interface Room {
  bytes: number;
  inodes: number;
}

export const NO_ROOM: Room = { bytes: 0, inodes: 0 };

/** An amount below 0 counts as none. */
export function sumOfRooms(rooms: Room[]): Room {
  const sumOf = (unit: keyof Room): number => rooms.reduce((sum, room) => sum + Math.max(0, room[unit]), 0);
  return { bytes: sumOf('bytes'), inodes: sumOf('inodes') };
}

export function highestOfRooms(rooms: Room[]): Room {
  const highest = (unit: keyof Room): number => Math.max(0, ...rooms.map((room) => room[unit]));
  return { bytes: highest('bytes'), inodes: highest('inodes') };
}

interface Costs {
  /** What each file or folder takes besides its data. ext4's inodes are set aside when it is made. */
  inodeBytes: number;
  /** What a name takes in its folder, given blocks that are only half full. */
  entryBytes(nameBytes: number): number;
  /** The share of a file's size that goes to checksums and to the list of its extents. */
  dataShare: number;
  /** Metadata grows in steps, and this covers the last of them. */
  stepBytes: number;
  /** The filesystem needs this much free while it works, and gives it back. The reserve can serve as that. */
  workingBytes: number;
}

const NONE = { inodeBytes: 0, dataShare: 0, stepBytes: 0, workingBytes: 0 };

const COSTS: Record<Family, Costs> = {
  tmpfs: { ...NONE, entryBytes: () => 0 },
  ext: { ...NONE, entryBytes: (name) => 2 * roundUp(8 + name, 4), dataShare: 1 / 16_384 },
  xfs: {
    inodeBytes: 640,
    entryBytes: (name) => 2 * (28 + name),
    dataShare: 1 / 16_384,
    stepBytes: 192 * KB,
    workingBytes: 1.5 * MB,
  },
  // btrfs stores a name three times and a checksum for every block, and by default keeps all metadata twice.
  btrfs: {
    inodeBytes: 2048,
    entryBytes: (name) => 4 * (150 + 3 * name),
    dataShare: 1 / 256,
    stepBytes: MB,
    workingBytes: MB,
  },
  // ZFS keeps its metadata twice. A file of one byte was measured at 4.4 KB.
  zfs: {
    inodeBytes: 4096,
    entryBytes: (name) => 4 * (64 + name),
    dataShare: 0,
    stepBytes: MB,
    workingBytes: MB,
  },
  // NTFS is the costliest that was measured: a record of 1 KB for each file, and names in UTF-16.
  other: {
    inodeBytes: 2048,
    entryBytes: (name) => 3 * (96 + 2 * name),
    dataShare: 1 / 256,
    stepBytes: 256 * KB,
    workingBytes: 0,
  },
};

/** btrfs keeps a file of up to this size inside its metadata. */
const BTRFS_INLINE_BYTES = 2048;
/** A ZFS file of several records has a list of them, with a pointer to each. */
const ZFS_LIST_BYTES = 16 * KB;
const ZFS_POINTER_BYTES = 512;
/** An inode lists the extents of a file with this many units by itself, however scattered they are. */
const UNLISTED_UNITS = 4;

/** The free space that a file of this size takes. */
export function fileFootprint({ family, unitBytes, recordBytes }: Filesystem, bytes: number): number {
  const { inodeBytes, dataShare } = COSTS[family];
  if (recordBytes && bytes > recordBytes)
    return inodeBytes + ZFS_LIST_BYTES + Math.ceil(bytes / recordBytes) * (recordBytes + ZFS_POINTER_BYTES);
  const dataBytes = roundUp(bytes, unitBytes);
  if (family === 'btrfs' && bytes <= BTRFS_INLINE_BYTES) return inodeBytes + Math.max(dataBytes, 3 * bytes);
  // Few files need a block for their extents, so each pays a share of one, which grows with its size.
  const isListed = family !== 'tmpfs' && dataBytes > UNLISTED_UNITS * unitBytes;
  const listBytes = isListed ? Math.min(unitBytes, dataBytes / 256) : 0;
  return inodeBytes + dataBytes + Math.ceil(listBytes + dataBytes * dataShare);
}

export function emptyFolderFootprint({ family, unitBytes }: Filesystem): number {
  return family === 'tmpfs' ? 0 : unitBytes + COSTS[family].inodeBytes;
}

/** What a new folder grows by when it takes these names. Past its first block, it needs an index block too. */
export function entriesFootprint(
  { family, unitBytes }: Filesystem,
  entries: number,
  nameBytes: number,
): number {
  const bytes = entries * COSTS[family].entryBytes(nameBytes);
  return bytes <= unitBytes ? 0 : roundUp(bytes, unitBytes) + unitBytes;
}

/** What a folder that exists may grow by when it takes one more name: it can split a block, or get an index. */
export function parentFootprint({ family, unitBytes }: Filesystem): number {
  return family === 'tmpfs' ? 0 : 2 * unitBytes;
}

/** The free space above the reserve that no job is offered. */
export function marginBytes({ family, countBytes, unitBytes }: Filesystem, reserveBytes: number): number {
  const { stepBytes, workingBytes } = COSTS[family];
  // NFS rounds the free space up to its own, larger blocks.
  return stepBytes + Math.max(0, workingBytes - reserveBytes) + Math.max(0, countBytes - unitBytes);
}

/**
 * btrfs sets space aside for metadata in chunks, and `df` loses a whole chunk, twice over, when the first byte of it is
 * needed. A job that adds more than a little metadata is charged for one.
 */
export function metadataChunkBytes({ family }: Filesystem, totalBytes: number, required: Room): number {
  const { inodeBytes, dataShare } = COSTS[family];
  if (family !== 'btrfs' || required.inodes * inodeBytes + required.bytes * dataShare < 2 * MB) return 0;
  return 2 * Math.min(roundUp(totalBytes / 10, 16 * MB), totalBytes > 50 * GB ? GB : 256 * MB);
}
