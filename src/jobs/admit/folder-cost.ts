import type { Filesystem } from '../../volumes/capacity/filesystem.js';
import { type Room, emptyFolderFootprint, entriesFootprint } from '../../volumes/capacity/footprint.js';
import type { Plan } from '../../plans/plan.js';

const FOLDER_NAME_BYTES = 8;
/** The job's directory also holds the names of unfinished files: at most this many, of this length. */
const PARTS = { count: 128, nameBytes: 44 };

/** The room for a plan's folders and the names in them, when `existing` of the folders are there already. */
export function folderCost(plan: Plan, filesystem: Filesystem, existing: number): Room {
  const inodes = Math.max(0, plan.folders.count - existing);
  const nameBytes = plan.longestNameBytes;
  let bytes = inodes * emptyFolderFootprint(filesystem);
  bytes += entriesFootprint(filesystem, Math.min(plan.count, PARTS.count), PARTS.nameBytes);
  for (const { folders, entries, isLeaf } of plan.folders.levels()) {
    const grown = folders * entriesFootprint(filesystem, entries, isLeaf ? nameBytes : FOLDER_NAME_BYTES);
    // A shard makes every folder, but only its share of the names in the leaves.
    bytes += isLeaf ? Math.ceil((grown * plan.count) / plan.total) : grown;
  }
  return { bytes, inodes };
}
