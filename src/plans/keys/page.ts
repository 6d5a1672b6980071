// A page of a plan's keys, as an object store lists them.
import type { Steps } from '../../runtime/steps.js';
import type { PlannedFile } from '../planned-file.js';
import { LAST, fromKey, toKey } from './entries.js';
import type { SortedKeys } from './sorted-keys.js';

/** Once a page has something, it ends after so many gaps. They take about 20 ms. */
const MAX_GAPS = 50_000;
const ITEMS_PER_STEP = 32;

export interface PageRequest {
  prefix: string;
  /** Keys that hold it after the prefix are rolled up into a common prefix, which ends with it. It may be empty. */
  delimiter: string;
  /** Only keys and common prefixes that come after this are listed. */
  after: string;
  maxItems: number;
}

/** A file, or a common prefix. */
export type Item = PlannedFile | string;

export interface Page {
  count: number;
  /** The last item's key, if more may follow it. Such a page is never empty, because clients would take that for the end. */
  next?: string;
}

/** The items, with gaps between them. */
function* itemsOf(keys: SortedKeys, request: PageRequest): Generator<Item | undefined> {
  const [prefix, delimiter, after] = [toKey(request.prefix), toKey(request.delimiter), toKey(request.after)];
  const commonOf = (key: string): string | undefined => {
    const at = delimiter === '' ? -1 : key.indexOf(delimiter, prefix.length);
    return at < 0 ? undefined : key.slice(0, at + delimiter.length);
  };
  const passed = after.startsWith(prefix) ? commonOf(after) : undefined;
  let from: string | undefined = after < prefix ? prefix : passed ? passed + LAST : `${after}\0`;
  while (from !== undefined) {
    const entries = keys.from(from);
    from = undefined;
    for (const entry of entries) {
      if (entry && !entry.key.startsWith(prefix)) return;
      const common = entry && commonOf(entry.key);
      if (!entry || common === undefined) {
        yield entry?.file;
        continue;
      }
      const isThere = entry.file || (yield* keys.holdsFiles(fromKey(entry.key.slice(0, -1))));
      yield isThere ? fromKey(common) : undefined;
      from = (isThere ? common : entry.key) + LAST;
      break;
    }
  }
}

/** `take` is given each item in order. */
export function* pageOf(keys: SortedKeys, request: PageRequest, take: (item: Item) => void): Steps<Page> {
  let [count, gaps, last] = [0, 0, ''];
  for (const item of request.maxItems === 0 ? [] : itemsOf(keys, request)) {
    if (item === undefined ? ++gaps > MAX_GAPS && count > 0 : count === request.maxItems)
      return { count, next: last };
    if (item !== undefined) {
      take(item);
      last = typeof item === 'string' ? item : item.path;
      count++;
    }
    if ((gaps + count) % ITEMS_PER_STEP === 0) yield;
  }
  return { count };
}
