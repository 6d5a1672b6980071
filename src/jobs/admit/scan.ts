import { type Stats, accessSync, constants } from 'node:fs';
import { BallastError, quote } from '../../errors.js';
import { roundUp } from '../../units/size.js';
import { type Room, fileFootprint } from '../../volumes/capacity/footprint.js';
import { fileExistsError } from '../../volumes/files/part-file.js';
import { symbolicLinkError } from '../../plans/paths.js';
import { folderCost } from './folder-cost.js';
import type { JobRecord } from '../records/record.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import { Listing, findParts } from '../files/listing.js';
import type { JobFiles } from '../files/job-files.js';

const MAX_KEPT_FOLDERS = 1000;

/** What a plan still needs, given what is on the disk. */
export interface Survey {
  /** The most room that it takes at any moment. */
  required: Room;
  bytesTotal: number;
  /** What an earlier run has finished. */
  done: { files: number; bytes: number; bytesOnDisk: number };
  /** The indexes of the files that an earlier run began, and the room that they take. */
  parts: number[];
  partBytes: number;
  /** Whether any planned path is taken, and whether any such file is to be replaced. */
  isOccupied: boolean;
  replaces: boolean;
  keptFolders: JobRecord['keptFolders'];
}

/** What replacing a file gives back. One with other links keeps its room. */
export function freedBy(stats: Stats | undefined): Room {
  return stats?.nlink === 1 ? { bytes: stats.blocks * 512, inodes: 1 } : { bytes: 0, inodes: 0 };
}

async function surveyFolders(
  jobFiles: JobFiles,
  listing: Listing,
): Promise<{ count: number; first: string[] }> {
  const { folders } = jobFiles.plan;
  const yieldIfDue = timeSlicer();
  const existing = { count: 0, first: [] as string[] };
  const trunk = folders.trunk;
  await listing.add('.', yieldIfDue);
  for (const folder of folders.all()) {
    const stats = jobFiles.lstat(folder);
    if (!stats && trunk.includes(folder)) break;
    await yieldIfDue();
    if (!stats) continue;
    if (stats.isSymbolicLink()) throw symbolicLinkError(folder);
    if (!stats.isDirectory())
      throw fileExistsError(folder, 'It is a file, and the plan needs a folder there.');
    if (stats.dev !== jobFiles.lstat('.')?.dev && jobFiles.mount.filesystem.type !== 'btrfs') {
      throw new BallastError(
        'invalid_path',
        `${quote(folder)} is another filesystem: make it a volume of its own.`,
      );
    }
    if (existing.count++ < MAX_KEPT_FOLDERS) existing.first.push(folder);
    await listing.add(folder, yieldIfDue);
  }
  accessSync(jobFiles.absolute(trunk[Math.min(existing.count, trunk.length) - 1] ?? '.'), constants.W_OK);
  return existing;
}

export async function survey(jobFiles: JobFiles): Promise<Survey> {
  const { plan, mount } = jobFiles;
  const { ifExists = 'fail' } = plan.resolved.spec;
  const yieldIfDue = timeSlicer();
  const listing = new Listing(jobFiles);
  const existing = await surveyFolders(jobFiles, listing);
  const parts = await findParts(jobFiles);
  const taken = folderCost(plan, mount.filesystem, existing.count);
  const result: Survey = {
    required: { ...taken },
    bytesTotal: 0,
    done: { files: 0, bytes: 0, bytesOnDisk: 0 },
    parts: [...parts.keys()],
    partBytes: 0,
    isOccupied: false,
    replaces: false,
    keptFolders: existing.count > MAX_KEPT_FOLDERS ? 'all' : existing.first,
  };
  const take = (bytes: number, inodes: number): void => {
    result.required.bytes = Math.max(result.required.bytes, (taken.bytes += bytes));
    result.required.inodes = Math.max(result.required.inodes, (taken.inodes += inodes));
  };
  for (const path of parts.values()) {
    result.partBytes += fileFootprint(mount.filesystem, jobFiles.lstat(path)?.size ?? 0);
  }
  take(-result.partBytes, -parts.size);

  let position = 0;
  for (; position < plan.count && !listing.isExhausted; position++) {
    await yieldIfDue();
    const file = plan.file(position);
    const stats = listing.take(file.path);
    result.bytesTotal += file.bytes;
    result.isOccupied ||= stats !== undefined;
    if (stats && jobFiles.wrote(file, stats)) {
      result.done.files++;
      result.done.bytes += file.bytes;
      result.done.bytesOnDisk += roundUp(file.bytes, mount.filesystem.unitBytes);
    } else if (stats && ifExists === 'fail') {
      throw fileExistsError(file.path, 'Choose another directory, or set ifExists to skip or overwrite.');
    } else if (!stats || ifExists === 'overwrite') {
      if (stats?.isDirectory()) throw fileExistsError(file.path, 'It is a folder, which no job replaces.');
      // The old file stays until the new one is whole, so both count for a moment.
      take(fileFootprint(mount.filesystem, file.bytes), 1);
      const freed = freedBy(stats);
      take(-freed.bytes, -freed.inodes);
      result.replaces ||= stats !== undefined;
    }
  }
  for (const { bytes, count } of plan.sizes(position)) {
    result.bytesTotal += count * bytes;
    take(count * fileFootprint(mount.filesystem, bytes), count);
    if (position++ % 1024 === 0) await yieldIfDue();
  }
  return result;
}
