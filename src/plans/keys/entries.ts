// Paths in the order of their UTF-8 bytes. A key is a path with a character for each byte, so `<` compares keys in that order.
import { largest } from '../../units/search.js';
import type { PlannedFile } from '../planned-file.js';

/** A file, or a folder, whose key ends in a slash. */
export interface Entry {
  key: string;
  file?: PlannedFile;
}

/** Entries in the order of their keys. A gap stands for a little work that found none, and lets the reader pause or give up. */
export type Entries = Generator<Entry | undefined, void>;

/** No key has this character, so it sorts after all that can follow a text. */
export const LAST = '\xff';
const ASCII = /^[\0-\x7f]*$/;

export function toKey(text: string): string {
  return ASCII.test(text) ? text : Buffer.from(text).toString('latin1');
}

export function fromKey(key: string): string {
  return Buffer.from(key, 'latin1').toString();
}

export function entryOf(file: PlannedFile): Entry {
  return { key: toKey(file.path), file };
}

/** How many of a list's places pass a test that all earlier ones pass too. */
export function countWhile(length: number, passes: (place: number) => boolean): number {
  return largest(length, (count) => passes(count - 1));
}

export function* merged(lists: Entries[]): Entries {
  const heads: { entry: Entry; list: Entries }[] = [];
  for (const waiting = [...lists]; ;) {
    for (const list of waiting.splice(0)) {
      let next = list.next();
      for (; !next.done && !next.value; next = list.next()) yield;
      if (next.value) heads.push({ entry: next.value, list });
    }
    const head = heads.sort((a, b) => (a.entry.key < b.entry.key ? 1 : -1)).pop();
    if (!head) return;
    yield head.entry;
    if (heads.length === 0) return yield* head.list;
    waiting.push(head.list);
  }
}
