import type { GroupContent } from './groups.js';

export type OwnOptions = Partial<Record<'needle' | 'label', string>>;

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
}
