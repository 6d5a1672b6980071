import type { Stats } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { quote } from '../../errors.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { Plan } from '../../plans/plan.js';
import type { PlannedFile } from '../../plans/planned-file.js';
import { roundUp } from '../../units/size.js';
import { settleRemoval } from '../../volumes/capacity/settle.js';
import { KnownFolders } from '../../volumes/files/known-folders.js';
import { isWithin } from '../../volumes/files/paths.js';
import type { Counts } from '../records/progress.js';
import { historyAt, versionsByPath } from './advance/steps.js';
import type { JobFiles } from './job-files.js';
import { Listing, findParts } from './listing.js';
import { isOwn, isRemovable, wasSkipped } from './ownership.js';

const NAMED_FILES = 3;

export interface Removal {
  filesRemoved: number;
  /** The files at the job's paths that are not as it wrote them. Those that it skipped do not count. */
  filesLeft: number;
  /** What was left, and why. */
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

/** Calls `visit` for each planned path that holds something, also those that an unfinished advance has yet to clear. `onBlocked` hears of folders that are links or mounts now. */
async function forEachPresent(
  files: JobFiles,
  visit: (file: PlannedFile, stats: Stats) => Promise<void> | void,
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
    for (const [path, versions] of versionsByPath(historyAt(files, position))) {
      const stats = listing.take(path);
      if (!stats || !folders.has(versions[0]!.folder)) continue;
      const own = versions.length > 1 ? versions.find((file) => isOwn(files, file, stats)) : undefined;
      await visit(own ?? versions[0]!, stats);
    }
    await files.yieldIfDue();
  }
}

/** Counts the job's finished files, for a job that ended without having been scanned. */
export async function countOwnFiles(
  files: JobFiles,
): Promise<Pick<Counts, 'filesWritten' | 'bytesWritten' | 'bytesOnDisk'>> {
  const counts = { filesWritten: 0, bytesWritten: 0, bytesOnDisk: 0 };
  await forEachPresent(files, (file, stats) => {
    if (!isOwn(files, file, stats)) return;
    counts.filesWritten++;
    counts.bytesWritten += file.bytes;
    counts.bytesOnDisk += roundUp(file.bytes, files.mount.filesystem.unitBytes);
  });
  return counts;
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
export async function removeFiles(files: JobFiles, others: Placement[]): Promise<Removal> {
  const { disk } = files;
  const named: string[] = [];
  const blocked: string[] = [];
  let filesRemoved = 0;
  let filesLeft = 0;
  await removeParts(files);
  const remove = async (file: PlannedFile, stats: Stats): Promise<void> => {
    if (await isRemovable(files, file, stats)) {
      disk.removeFile(file.path);
      filesRemoved++;
    } else if (!wasSkipped(files, file, stats) && filesLeft++ < NAMED_FILES) named.push(quote(file.path));
  };
  await forEachPresent(
    files,
    remove,
    (folder) => blocked.length < NAMED_FILES && blocked.push(quote(folder)),
  );
  await removeFolders(files, others);
  await settleRemoval(disk);
  const reasons = [
    filesLeft > 0 &&
      `Files left: ${filesLeft}, such as ${named.join(', ')}. They were touched, changed or replaced, or the job never wrote them.`,
    blocked.length > 0 &&
      `Nothing was removed under ${blocked.join(', ')}, which is now a link, a file or another mount.`,
  ];
  return { filesRemoved, filesLeft, warning: reasons.filter(Boolean).join(' ') || undefined };
}
