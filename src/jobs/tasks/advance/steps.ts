// What an advance has to do for one file, given what is on the disk. Each step is one system call that takes the file from one
// version to a later one. So a cancel or a full disk leaves it as it is in some generation.
import type { Stats } from 'node:fs';
import { endsMatch, isStartOf } from '../../../check/read-back.js';
import { type History, type Versions, versionsByPath } from '../../../plans/history.js';
import type { PlannedFile } from '../../../plans/planned-file.js';
import type { JobFiles } from '../job-files.js';
import { isIntact, isOwn, looksReusable } from '../ownership.js';

const OWNER_MAY_WRITE = 0o200;

/** A version of a file that is on the disk, as the job wrote or reused it. */
export interface Found {
  file: PlannedFile;
  stats: Stats;
  /** A kill has interrupted an append to it, so it has some or all of the new bytes, and not the job's time. It has been read whole. */
  isHalfAppended?: boolean;
}

export interface Presence {
  /** Whether the file is as it should be. */
  isDone: boolean;
  /** Its earlier versions, newest first. */
  earlier: Found[];
  /** Its paths, of now or earlier, that hold something else. */
  foreign: string[];
}

/** A file that no step after `since` changes has no earlier versions. By default those are the steps of an unfinished advance. */
export function historyAt(
  { plan, record }: JobFiles,
  position: number,
  since = record.advancingFrom,
): Omit<History, 'before'> & Partial<History> {
  const history = since === undefined ? undefined : plan.historyOf(plan.indexAt(position), since);
  return history ?? { change: undefined, now: plan.file(position), former: [] };
}

async function halfAppended(
  files: JobFiles,
  versions: PlannedFile[],
  stats: Stats,
): Promise<Found | undefined> {
  for (const [i, file] of versions.entries()) {
    const next = versions[i - 1];
    const isBetween = next?.seed === file.seed && file.bytes < stats.size && stats.size <= next.bytes;
    if (
      isBetween &&
      stats.isFile() &&
      endsMatch(files, next, stats.size) &&
      (await isStartOf(files, next, stats.size))
    )
      return { file, stats, isHalfAppended: true };
  }
  return undefined;
}

/** Which of a path's versions, newest first, is on the disk during an advance. */
export async function versionOn(
  files: JobFiles,
  versions: PlannedFile[],
  stats: Stats,
): Promise<Found | undefined> {
  const alike = versions.filter((file) => isOwn(files, file, stats) || looksReusable(files, file, stats));
  // After a change by stealth, only the bytes tell the versions apart.
  for (const file of alike)
    if (file.seed === alike.at(-1)!.seed || (await isIntact(files, file, stats))) return { file, stats };
  return halfAppended(files, versions, stats);
}

export async function presenceOf(files: JobFiles, history: Versions): Promise<Presence> {
  const presence: Presence = { isDone: false, earlier: [], foreign: [] };
  for (const [path, versions] of versionsByPath(history)) {
    const stats = files.disk.stat(path);
    if (!stats) continue;
    const found = await versionOn(files, versions, stats);
    if (!found) presence.foreign.push(path);
    else if (found.file === history.now) presence.isDone = true;
    else presence.earlier.push(found);
  }
  return presence;
}

/**
 * The later versions, oldest first, through which a file can go in place: by a rename, a new time, or bytes added to its end.
 * It gives none if the file must be written anew. So must one with other links, as in a snapshot, which keep their bytes.
 */
export function stepsInPlace(
  files: JobFiles,
  { file, stats }: Found,
  { now, former }: Versions,
): PlannedFile[] | undefined {
  const versions = [now!, ...former.map(({ file }) => file)];
  const steps = versions.slice(0, versions.indexOf(file)).reverse();
  if (steps.some(({ seed, bytes }, i) => seed !== file.seed || bytes < (steps[i - 1] ?? file).bytes))
    return undefined;
  if (file.modified === now!.modified) return steps;
  // Only its owner may set a file's time.
  const user = process.geteuid?.() ?? 0;
  if (stats.nlink > 1 || (user !== 0 && user !== stats.uid)) return undefined;
  if (file.bytes === now!.bytes) return steps;
  const mayWrite = user === 0 || stats.mode & OWNER_MAY_WRITE;
  return mayWrite && endsMatch(files, { ...now!, path: file.path }, stats.size) ? steps : undefined;
}
