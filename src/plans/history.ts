import type { Change } from './generations.js';
import type { PlannedFile } from './planned-file.js';

/** What has happened to a file since some generation. */
export interface History {
  /** There is none for a file that has come and gone, or is again as it was. */
  change: Change | undefined;
  before: PlannedFile | undefined;
  now: PlannedFile | undefined;
  /** The generation that added it, if that is a later one. */
  addedIn?: number;
  /** Its earlier versions, newest first, each with the last generation in which it was so. */
  former: { file: PlannedFile; generation: number }[];
}

export type Versions = Pick<History, 'now' | 'former'>;

/** A file's versions under each path that it has had, newest first. */
export function versionsByPath({ now, former }: Versions): Map<string, PlannedFile[]> {
  const byPath = new Map<string, PlannedFile[]>(now && [[now.path, [now]]]);
  for (const { file } of former) byPath.set(file.path, [...(byPath.get(file.path) ?? []), file]);
  return byPath;
}
