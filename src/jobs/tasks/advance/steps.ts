// What an advance has to do for one file, given what is on the disk. Each step is one atomic call, or goes by way of the
// file's unfinished name. So after a kill, the disk holds only whole versions of the file, and at most its part.
import type { Stats } from 'node:fs';
import type { History } from '../../../plans/plan.js';
import type { PlannedFile } from '../../../plans/planned-file.js';
import type { JobFiles } from '../job-files.js';
import { isOwn, looksReusable } from '../ownership.js';

/** A version of a file that is on the disk, as the job wrote or reused it. */
export interface Found {
  file: PlannedFile;
  stats: Stats;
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

export function versionsByPath({ now, former }: Pick<History, 'now' | 'former'>): Map<string, PlannedFile[]> {
  const byPath = new Map<string, PlannedFile[]>(now && [[now.path, [now]]]);
  for (const { file } of former) byPath.set(file.path, [...(byPath.get(file.path) ?? []), file]);
  return byPath;
}

export function presenceOf(files: JobFiles, history: Pick<History, 'now' | 'former'>): Presence {
  const presence: Presence = { isDone: false, earlier: [], foreign: [] };
  for (const [path, versions] of versionsByPath(history)) {
    const stats = files.disk.stat(path);
    if (!stats) continue;
    const file = versions.find(
      (version) => isOwn(files, version, stats) || looksReusable(files, version, stats),
    );
    if (!file) presence.foreign.push(path);
    else if (file === history.now) presence.isDone = true;
    else presence.earlier.push({ file, stats });
  }
  return presence;
}

/** How an earlier version becomes the new one. A file with other links, as in a snapshot, is never changed in place. */
export function stepFrom(
  { file, stats }: Found,
  now: PlannedFile,
): 'rename' | 'touch' | 'extend' | 'replace' {
  if (file.modified === now.modified) return 'rename';
  if (file.seed !== now.seed || stats.nlink > 1) return 'replace';
  return file.bytes === now.bytes && file.path === now.path ? 'touch' : 'extend';
}
