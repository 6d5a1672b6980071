import type { Sequence } from '../sequence.js';

/** Folders that are alike: how many there are, and the most that each holds. */
export interface FolderClass {
  count: number;
  files: number;
  subfolders: number;
}

/** What a folder holds. In an even tree, both lists rise. */
export interface Branch {
  subfolders: Sequence<string>;
  ordinals: Sequence<number>;
}

/** How files, numbered from 0 by their ordinal, are spread over a folder and those below it. It is never held. */
export interface Tree {
  /** The most that a folder's name takes. */
  readonly nameBytes: number;
  readonly depth: number;
  /** The path from the top to a file's folder, with a slash before each name. It is empty for the top. */
  pathTo(ordinal: number): string;
  /** The folder that these names lead to from the top, if there is one. */
  open(names: string[]): Branch | undefined;
  /** All folders, the top included. */
  census(): Iterable<FolderClass>;
}
