import { dirname, join, relative, sep } from 'node:path';
import { joinWarnings } from '../../content/core/maker.js';
import { quote } from '../../errors.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { Plan } from '../../plans/plan.js';
import { clearLapsedNotes } from '../../volumes/capacity/post-note.js';
import { settleRemoval } from '../../volumes/capacity/settle.js';
import { isWithin } from '../../volumes/files/paths.js';
import type { Found } from './advance/steps.js';
import { type Missing, accountForMissing, forEachPresent } from './find-files.js';
import type { JobFiles } from './job-files.js';
import { findParts } from './listing.js';
import { isRemovable, wasLeftAlone } from './ownership.js';
import { unlockFolders } from './special/entries.js';

const NAMED_FILES = 3;

export interface Removal {
  filesRemoved: number;
  /** The files that stay, because they are not as or where the job wrote them. Those that it skipped do not count. */
  filesLeft: number;
  /** The job has written files, and its directory is not there. */
  isDirectoryMissing?: boolean;
  /** What was left or not found, and why. */
  warning?: string;
}

/** An unfinished job's plan, and the real path of its volume. */
export interface Placement {
  root: string;
  resolved: ResolvedSpec;
}

/** Removes the unfinished files that an earlier run of the job left. */
export async function removeParts(files: JobFiles): Promise<void> {
  const { byIndex, stagingFolders } = await findParts(files);
  for (const path of byIndex.values()) files.disk.removeFile(path);
  for (const folder of stagingFolders) files.disk.removeFlatFolder(folder);
}

/** Removes the empty folders that the job made, apart from those that `isNeeded` or that other jobs' plans have. */
export async function removeFolders(
  files: JobFiles,
  others: Placement[],
  isNeeded: (folder: string) => boolean = () => false,
): Promise<void> {
  const { plan, disk, record, mount } = files;
  if (record.keptFolders === 'all') return;
  const kept = new Set(record.keptFolders);
  const plans = others.map(({ root, resolved }) => ({ root, folders: new Plan(resolved).folders }));
  const isPlanned = (path: string): boolean =>
    plans.some(
      ({ root, folders }) =>
        path === root || (isWithin(path, root) && folders.has(relative(root, path).replaceAll(sep, '/'))),
    );
  // With the job's directory gone, only the folders above it can be left.
  const folders = disk.hasFolder(plan.resolved.directory)
    ? plan.folders.upwards()
    : plan.folders.trunk.toReversed();
  for (const folder of folders) {
    await files.yieldIfDue();
    if (kept.has(folder) || isNeeded(folder) || isPlanned(join(mount.root, folder))) continue;
    if (disk.hasFolder(dirname(folder))) disk.removeFolderIfEmpty(folder);
  }
}

/** Removes the files that the job wrote and nobody has changed, and then the empty folders that it made. */
export async function removeFiles(files: JobFiles, others: Placement[], isDryRun: boolean): Promise<Removal> {
  const { disk } = files;
  const named: string[] = [];
  const blocked: string[] = [];
  let filesFound = 0;
  let filesRemoved = 0;
  let filesLeft = 0;
  if (!isDryRun) {
    await removeParts(files);
    unlockFolders(files);
  }
  const remove = async ({ file, stats, isHalfAppended }: Found): Promise<void> => {
    filesFound++;
    if (isHalfAppended || (await isRemovable(files, file, stats))) {
      if (!isDryRun) disk.removeFile(file.path);
      filesRemoved++;
    } else if (!wasLeftAlone(files, file, stats) && filesLeft++ < NAMED_FILES) named.push(quote(file.path));
  };
  await forEachPresent(
    files,
    remove,
    (folder) => blocked.length < NAMED_FILES && blocked.push(quote(folder)),
  );
  const missing: Missing =
    blocked.length === 0
      ? await accountForMissing(files, filesFound)
      : {
          filesLeft: Math.max(0, files.record.counts.filesWritten - filesFound),
          warning: `Nothing was removed under ${blocked.join(', ')}, which is now a link, a file or another mount.`,
        };
  if (!isDryRun) {
    await removeFolders(files, others);
    clearLapsedNotes(disk);
    await settleRemoval(disk);
  }
  const changed = `Files left: ${filesLeft}, such as ${named.join(', ')}. They were touched, changed or replaced, or the job never wrote them.`;
  return {
    ...missing,
    filesRemoved,
    filesLeft: filesLeft + (missing.filesLeft ?? 0),
    warning: joinWarnings(filesLeft > 0 ? changed : undefined, missing.warning),
  };
}
