import { type Stats, opendirSync } from 'node:fs';
import { partPrefix } from '../../volumes/paths.js';
import { joinPath } from '../folders.js';
import type { Site } from './site.js';

/** Past this many, names are not kept, and each planned file is looked up instead. */
const MAX_NAMES = 50_000;

export function* entriesOf(folder: string): Generator<{ name: string; isDirectory(): boolean }> {
  const directory = opendirSync(folder, { bufferSize: 256 });
  try {
    for (let entry = directory.readSync(); entry; entry = directory.readSync()) yield entry;
  } finally {
    directory.closeSync();
  }
}

/** What a plan's folders hold already. It spares a large plan a system call for each file that is not there. */
export class Listing {
  /** The job's own unfinished files, by index. */
  readonly parts = new Map<number, string>();
  private readonly paths = new Set<string>();
  private unmatched = 0;

  constructor(private readonly site: Site) {}

  /** Once every entry has been matched, no further planned file can exist. */
  get isExhausted(): boolean {
    return this.unmatched === 0;
  }

  /** Lists a folder of the plan. Those above the job's directory hold none of its files. */
  async add(folder: string, breathe: () => unknown): Promise<void> {
    const { id, order } = this.site.record;
    if (order.directory.startsWith(`${folder}/`)) return;
    const prefix = partPrefix(id);
    const holdsBranches = order.spec.tree !== undefined || order.spec.folderPerSize;
    for (const entry of entriesOf(this.site.absolute(folder))) {
      const path = joinPath(folder, entry.name);
      if (entry.name.startsWith(prefix)) this.parts.set(parseInt(entry.name.slice(prefix.length)), path);
      else if (holdsBranches && entry.isDirectory() && /^(d\d+|\d+[KMGTP]?B(-\w+)?)$/.test(entry.name))
        continue;
      else if (++this.unmatched <= MAX_NAMES + 1) this.paths.add(path);
      await breathe();
    }
  }

  /** What is at a planned path. Each path may be asked for once. */
  take(path: string): Stats | undefined {
    if (this.paths.size <= MAX_NAMES && !this.paths.has(path)) return undefined;
    const stats = this.site.lstat(path);
    if (stats) this.unmatched--;
    return stats;
  }
}
