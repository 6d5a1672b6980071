import { roundUp } from '../../units/size.js';
import type { Filesystem } from './filesystem.js';

/** Room on a filesystem. */
export interface Room {
  bytes: number;
  inodes: number;
}

/** A file of more units than this is charged for the blocks that list its extents. */
const UNLISTED_UNITS = 1024;
const UNITS_PER_EXTENT_BLOCK = 65_536;
/** XFS, btrfs and their like take an inode's bytes from the free space. */
const INODE_BYTES = 512;

function inodeBytes({ type }: Filesystem): number {
  return type === 'tmpfs' || type === 'ext' ? 0 : INODE_BYTES;
}

/** The free space that a file of this size takes. */
export function fileFootprint(filesystem: Filesystem, bytes: number): number {
  const units = Math.ceil(bytes / filesystem.unitBytes);
  const listed = filesystem.type !== 'tmpfs' && units > UNLISTED_UNITS;
  const extentBlocks = listed ? Math.ceil(units / UNITS_PER_EXTENT_BLOCK) : 0;
  return (units + extentBlocks) * filesystem.unitBytes + inodeBytes(filesystem);
}

export function emptyFolderFootprint(filesystem: Filesystem): number {
  return filesystem.type === 'tmpfs' ? 0 : filesystem.unitBytes + inodeBytes(filesystem);
}

/**
 * What a folder grows by when it takes these names. The model is ext4's: 8 bytes and the name for each entry and,
 * past the first block, an index block over blocks that may be only half full.
 */
export function entriesFootprint(filesystem: Filesystem, entries: number, nameBytes: number): number {
  const { type, unitBytes } = filesystem;
  const bytes = entries * roundUp(8 + nameBytes, 4);
  return type === 'tmpfs' || bytes <= unitBytes / 2 ? 0 : roundUp(2 * bytes, unitBytes) + unitBytes;
}
