// Finds a job's files on the disk, and what has become of those that are not at their paths.
import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import { quote } from '../../errors.js';
import { versionsByPath } from '../../plans/history.js';
import { joinPath } from '../../plans/paths.js';
import { type PlannedFile, dataBytesOf } from '../../plans/planned-file.js';
import { roundUp } from '../../units/size.js';
import { ignoringErrno } from '../../volumes/failures.js';
import { KnownFolders } from '../../volumes/files/known-folders.js';
import type { Counts } from '../records/progress.js';
import { hasEnded } from '../records/record.js';
import { type Found, historyAt, versionOn } from './advance/steps.js';
import type { JobFiles } from './job-files.js';
import { Listing } from './listing.js';
import { isOwn, isUntouched } from './ownership.js';

/** So many files stand for all when a renamed directory is looked for. */
const SAMPLE_FILES = 3;

export interface Missing {
  /** How many are known to be elsewhere. */
  filesLeft?: number;
  isDirectoryMissing?: boolean;
  warning?: string;
}

async function versionFound(files: JobFiles, versions: PlannedFile[], stats: Stats): Promise<Found> {
  const newest = { file: versions[0]!, stats };
  if (versions.length === 1) return newest;
  if (files.record.advancingFrom !== undefined) return (await versionOn(files, versions, stats)) ?? newest;
  return { file: versions.find((file) => isOwn(files, file, stats)) ?? newest.file, stats };
}

/**
 * Calls `visit` for each planned path that holds something, also in an earlier generation: an advance leaves a file that someone has edited.
 * `onBlocked` hears of folders that are links or mounts now.
 */
export async function forEachPresent(
  files: JobFiles,
  visit: (found: Found) => Promise<void> | void,
  onBlocked?: (folder: string) => void,
): Promise<void> {
  const { plan, disk } = files;
  const listing = new Listing(files);
  const folders = new KnownFolders(disk);
  let isThere = true;
  await listing.add('.');
  for (const folder of plan.folders.downwards(() => isThere)) {
    await files.yieldIfDue();
    isThere = folders.has(folder);
    if (isThere) await listing.add(folder);
    else if (disk.stat(folder)) onBlocked?.(folder);
  }
  for (let position = 0; position < plan.count && !listing.isExhausted; position++) {
    for (const [path, versions] of versionsByPath(historyAt(files, position, 0))) {
      const stats = listing.take(path);
      if (!stats || !folders.has(versions[0]!.folder)) continue;
      await visit(await versionFound(files, versions, stats));
    }
    await files.yieldIfDue();
  }
}

/** Counts the job's finished files, for a job that ended without having been scanned. */
export async function countOwnFiles(
  files: JobFiles,
): Promise<Pick<Counts, 'filesWritten' | 'bytesWritten' | 'bytesOnDisk'>> {
  const counts = { filesWritten: 0, bytesWritten: 0, bytesOnDisk: 0 };
  await forEachPresent(files, ({ file, stats }) => {
    if (!isOwn(files, file, stats)) return;
    counts.filesWritten++;
    counts.bytesWritten += file.bytes;
    counts.bytesOnDisk += roundUp(dataBytesOf(file), files.mount.filesystem.unitBytes);
  });
  return counts;
}

/** The folder beside the job's directory that holds its files now, if it was renamed. A copy has other change times. */
async function newNameOfDirectory(files: JobFiles): Promise<string | undefined> {
  const { plan, disk } = files;
  const { directory } = plan.resolved;
  const parent = dirname(directory);
  const sample = plan.sample(SAMPLE_FILES);
  for (const entry of disk.hasFolder(parent) ? disk.entriesOf(parent) : []) {
    const folder = joinPath(parent, entry.name);
    const holds = (file: PlannedFile): boolean => {
      const path = folder + file.path.slice(directory.length);
      const stats = ignoringErrno(() => disk.stat(path));
      return stats !== undefined && isUntouched(files, stats) && isOwn(files, { ...file, path }, stats);
    };
    if (entry.isDirectory() && sample.some(holds)) return folder;
    await files.yieldIfDue();
  }
  return undefined;
}

/** Says what has become of the files that the job wrote and that are not at their paths. */
export async function accountForMissing(files: JobFiles, filesFound: number): Promise<Missing> {
  const { record, disk } = files;
  const { directory } = record.resolved;
  const { filesWritten } = record.counts;
  // The counts of a job that was killed are those of its last save.
  const isCounted = hasEnded(record) && record.advancingFrom === undefined;
  if (disk.stat(directory)) {
    const missing = isCounted ? filesWritten - filesFound : 0;
    return missing > 0
      ? { warning: `Files not found: ${missing}. Any that were moved or renamed stay.` }
      : {};
  }
  if (!record.startedAt || (isCounted && filesWritten === 0)) return {};
  const renamed = await newNameOfDirectory(files);
  return {
    isDirectoryMissing: true,
    filesLeft: renamed === undefined ? 0 : Math.max(1, filesWritten),
    warning:
      renamed === undefined
        ? `The folder ${quote(directory)} is not there. If it was moved or renamed, its files stay.`
        : `The folder ${quote(directory)} was renamed to ${quote(renamed)}, and its files stay there.`,
  };
}
