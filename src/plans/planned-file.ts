import { modeOf } from './attributes.js';
import type { Attributes } from './extras/entry.js';
import type { GroupContent, OwnOptions } from './groups.js';
import type { JobSpec } from './job-spec.js';

export interface PlannedFile {
  /** Its place among the files of all shards and generations, from 0. */
  index: number;
  /** Both are from the volume's root. */
  folder: string;
  path: string;
  bytes: number;
  seed: string;
  group: GroupContent;
  /** Its own needle and label, if the group's have `{index}` in them. */
  ownOptions?: OwnOptions;
  /** With `fileTimes` or `changes`: its modification time, in seconds since 1970. */
  modified?: number;
  /** For an extra entry: what is unusual about it. */
  trait?: string;
  /** For an entry of `specialFiles`. */
  special?: Attributes;
}

export function isSymlink({ special }: PlannedFile): boolean {
  return special?.target !== undefined;
}

/** The bytes that a file has on the disk, which for a sparse one are fewer than its length. */
export function dataBytesOf({ bytes, special }: Pick<PlannedFile, 'bytes' | 'special'>): number {
  return special?.data?.reduce((sum, [start, end]) => sum + end - start, 0) ?? bytes;
}

/** The permissions that a plan gives one file, if it gives any. */
export function plannedModeOf(spec: JobSpec, file: PlannedFile): number | undefined {
  return isSymlink(file) ? undefined : (file.special?.mode ?? modeOf(spec));
}
