// Files whose order is known only by sorting them.
//
// A file's name in a late generation takes long to find, so they are sorted by a start of it that no change alters. Of
// `Plan 1.pdf`, `Plan 12.pdf` and `Audit 3.pdf`, only the first two need their whole names, because one starts as the other does.
import type { Plan } from '../plan.js';
import { type Entries, countWhile, entryOf, toKey } from './entries.js';

const FILES_PER_GAP = 8;

interface Sortable {
  index: number;
  key: string;
}

function byKey(a: Sortable, b: Sortable): number {
  return a.key < b.key ? -1 : a.key > b.key ? 1 : 0;
}

/** The indexes in the order of their files' keys. `startOf` gives a start of what follows the folder that they share. */
export function* sortFiles(
  plan: Plan,
  indexes: Iterable<number | undefined>,
  startOf: (index: number) => string,
): Generator<undefined, Uint32Array> {
  const files: Sortable[] = [];
  for (const index of indexes) {
    if (index === undefined || files.push({ index, key: toKey(startOf(index)) }) % FILES_PER_GAP === 0) yield;
  }
  files.sort(byKey);
  const sorted = Uint32Array.from(files, ({ index }) => index);
  for (let first = 0, end = 1; first < files.length; first = end++) {
    while (files[end]?.key.startsWith(files[first]!.key)) end++;
    if (end - first === 1) continue;
    const alike = files.slice(first, end);
    for (const [i, file] of alike.entries()) {
      file.key = toKey(plan.fileAt(file.index)!.path);
      if (i % FILES_PER_GAP === 0) yield;
    }
    alike.sort(byKey).forEach(({ index }, i) => (sorted[first + i] = index));
  }
  return sorted;
}

export function* sortedFilesFrom(plan: Plan, sorted: Uint32Array, from: string): Entries {
  const isBefore = (place: number): boolean => toKey(plan.fileAt(sorted[place]!)!.path) < from;
  const first = sorted.length > 0 && isBefore(0) ? countWhile(sorted.length, isBefore) : 0;
  for (const index of sorted.subarray(first)) yield entryOf(plan.fileAt(index)!);
}
