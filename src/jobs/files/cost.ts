import type { Stats } from 'node:fs';
import type { Plan } from '../../plans/plan.js';
import type { Filesystem } from '../../volumes/capacity/filesystem.js';
import {
  type Room,
  emptyFolderFootprint,
  entriesFootprint,
  parentFootprint,
} from '../../volumes/capacity/footprint.js';

const FOLDER_NAME_BYTES = 8;
/** The job's directory also holds the names of unfinished files: at most this many, of this length. */
const PARTS = { count: 128, nameBytes: 44 };

/** The room for a plan's folders and the names in them, when `existing` of the folders are there already. */
export function folderCost(plan: Plan, filesystem: Filesystem, existing: number): Room {
  if (plan.count === 0) return { bytes: 0, inodes: 0 };
  const inodes = Math.max(0, plan.folders.count - existing);
  const nameBytes = Math.max(...plan.longestNames.map((name) => Buffer.byteLength(name)));
  let bytes = inodes * emptyFolderFootprint(filesystem) + parentFootprint(filesystem);
  bytes += entriesFootprint(filesystem, Math.min(plan.count, PARTS.count), PARTS.nameBytes);
  for (const { folders, entries, isLeaf } of plan.folders.levels()) {
    const grown = folders * entriesFootprint(filesystem, entries, isLeaf ? nameBytes : FOLDER_NAME_BYTES);
    // A shard makes every folder, but only its share of the names in the leaves.
    bytes += isLeaf ? Math.ceil((grown * plan.count) / plan.total) : grown;
  }
  return { bytes, inodes };
}

/** What replacing a file gives back. One with other links keeps its room. */
export function freedBy(stats: Stats | undefined): Room {
  return stats?.nlink === 1 ? { bytes: stats.blocks * 512, inodes: 1 } : { bytes: 0, inodes: 0 };
}
