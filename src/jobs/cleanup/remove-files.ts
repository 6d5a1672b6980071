import { rmSync, rmdirSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../errors.js';
import { isWithin } from '../../plans/paths.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import { Listing, findParts } from '../files/listing.js';
import type { JobFiles } from '../files/job-files.js';

/** Removes the unfinished files that an earlier run of the job left. */
export async function removeParts(jobFiles: JobFiles): Promise<void> {
  for (const path of (await findParts(jobFiles)).values()) rmSync(jobFiles.absolute(path), { force: true });
}

async function removeWritten(jobFiles: JobFiles): Promise<void> {
  const { plan } = jobFiles;
  const yieldIfDue = timeSlicer();
  const listing = new Listing(jobFiles);
  await listing.add('.', yieldIfDue);
  for (const folder of plan.folders.all()) {
    if (jobFiles.isReachable(folder)) await listing.add(folder, yieldIfDue);
    await yieldIfDue();
  }
  for (let position = 0; position < plan.count && !listing.isExhausted; position++) {
    const file = plan.file(position);
    const stats = listing.take(file.path);
    if (stats && jobFiles.isReachable(file.folder) && jobFiles.wrote(file, stats))
      unlinkSync(jobFiles.absolute(file.path));
    await yieldIfDue();
  }
}

async function removeFolders(jobFiles: JobFiles, foldersInUse: string[]): Promise<void> {
  const { keptFolders = 'all' } = jobFiles.record;
  if (keptFolders === 'all') return;
  const [kept, yieldIfDue] = [new Set(keptFolders), timeSlicer()];
  // With the job's directory gone, only the folders above it can be left.
  const { folders, resolved: order } = jobFiles.plan;
  for (const folder of jobFiles.isReachable(order.directory) ? folders.all('up') : folders.trunk.reverse()) {
    await yieldIfDue();
    const path = jobFiles.absolute(folder);
    if (kept.has(folder) || foldersInUse.some((used) => isWithin(path, used))) continue;
    try {
      if (jobFiles.isReachable(dirname(folder))) rmdirSync(path);
    } catch (error) {
      if (!['ENOENT', 'ENOTEMPTY', 'ENOTDIR', 'EEXIST', 'EBUSY'].includes(errnoOf(error) ?? '')) throw error;
    }
  }
}

/** Removes the files that the job wrote and nobody has changed, and then the empty folders that it made. */
export async function removeFiles(jobFiles: JobFiles, foldersInUse: string[]): Promise<void> {
  await removeParts(jobFiles);
  if (jobFiles.isReachable(jobFiles.plan.resolved.directory)) await removeWritten(jobFiles);
  await removeFolders(jobFiles, foldersInUse);
}
