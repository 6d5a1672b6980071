import type { Stats } from 'node:fs';
import type { Plan } from '../../plans/plan.js';
import type { PlannedFile } from '../../plans/planned-file.js';
import { roundUp } from '../../units/size.js';
import type { Filesystem } from '../../volumes/capacity/filesystem.js';
import {
  type Room,
  emptyFolderFootprint,
  entriesFootprint,
  fileFootprint,
  parentFootprint,
} from '../../volumes/capacity/footprint.js';
import type { JobFiles } from './job-files.js';

/** The job's directory also holds the names of unfinished files: at most this many, of this length. */
const PARTS = { count: 128, nameBytes: 44 };

/** The room for a plan's folders, when `existing` of them are there already, and for the names of `pending` files. */
export function folderCost(plan: Plan, filesystem: Filesystem, existing: number, pending: number): Room {
  if (pending === 0) return { bytes: 0, inodes: 0 };
  const inodes = Math.max(0, plan.folders.count - existing);
  const nameBytes = Math.max(...plan.longestNames.map((name) => Buffer.byteLength(name)));
  let bytes = inodes * emptyFolderFootprint(filesystem) + parentFootprint(filesystem);
  bytes += entriesFootprint(filesystem, Math.min(pending, PARTS.count), PARTS.nameBytes);
  for (const { special } of plan.extras.folders.values())
    if (special?.xattrs) bytes += fileFootprint(filesystem, 1);
  // Later generations add their files to the same folders.
  const growth = Math.max(1, (plan.filesTotal - plan.extras.files.length) / plan.firstTotal);
  for (const { count, files, subfolders, nameBytes: folderNameBytes } of plan.folders.census()) {
    const entries = Math.ceil(files * growth) + subfolders;
    const grown = count * entriesFootprint(filesystem, entries, files > 0 ? nameBytes : folderNameBytes);
    // A shard, or a run that resumes, adds only its share of the files' names.
    bytes += files > 0 ? Math.ceil(grown * Math.min(1, pending / plan.filesTotal)) : grown;
  }
  return { bytes, inodes };
}

/** The free space that a planned file takes. A sparse one takes only its data, and attributes may take a block of their own. */
export function footprintOf(
  filesystem: Filesystem,
  { bytes, special }: Pick<PlannedFile, 'bytes' | 'special'>,
): number {
  if (!special) return fileFootprint(filesystem, bytes);
  const { unitBytes, recordBytes = unitBytes } = filesystem;
  const spans = special.data?.map(([start, end]) => roundUp(end - start, recordBytes)) ?? [bytes];
  return [...spans, unitBytes].reduce((sum, span) => sum + fileFootprint(filesystem, span), 0);
}

/** What replacing a file gives back. One with other links keeps its room. */
export function freedBy(stats: Stats | undefined): Room {
  return stats?.nlink === 1 ? { bytes: stats.blocks * 512, inodes: 1 } : { bytes: 0, inodes: 0 };
}

/** What unfinished files take, and give back when they go. */
export function roomOfParts({ disk, mount }: JobFiles, paths: string[]): Room {
  let bytes = 0;
  for (const path of paths) {
    const stats = disk.stat(path);
    bytes += Math.min(freedBy(stats).bytes, fileFootprint(mount.filesystem, stats?.size ?? 0));
  }
  return { bytes, inodes: paths.length };
}
