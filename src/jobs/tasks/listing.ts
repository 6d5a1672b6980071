import type { Stats } from 'node:fs';
import { foldCase, joinPath } from '../../plans/paths.js';
import { partPrefix } from '../../volumes/files/paths.js';
import type { JobFiles } from './job-files.js';

/** Past this many, names are not kept, and each planned file is looked up instead. */
const MAX_NAMES = 50_000;

/** The paths of the unfinished files that an earlier run of the job left, by index. */
export async function findParts({ record, disk, yieldIfDue }: JobFiles): Promise<Map<number, string>> {
  const { directory } = record.resolved;
  const parts = new Map<number, string>();
  const prefix = partPrefix(record.id);
  if (!record.startedAt || !disk.hasFolder(directory)) return parts;
  for (const name of disk.list(directory)) {
    if (name.startsWith(prefix)) parts.set(parseInt(name.slice(prefix.length)), joinPath(directory, name));
    await yieldIfDue();
  }
  return parts;
}

/**
 * What a plan's folders hold already. It spares a large plan a system call for each file that is not there. Names are
 * compared without their letter case, and the filesystem then says whether they are the same file.
 */
export class Listing {
  private readonly paths = new Set<string>();
  private entries = 0;
  private matched = 0;

  constructor(private readonly files: JobFiles) {}

  /** Once every entry has been matched, no further planned file can exist. */
  get isExhausted(): boolean {
    return this.matched === this.entries;
  }

  /** Lists a folder of the plan, if it is one that gets files. */
  async add(folder: string): Promise<void> {
    const { plan, record, disk, yieldIfDue } = this.files;
    if (!plan.folders.holdsFiles(folder)) return;
    const prefix = partPrefix(record.id);
    for (const name of disk.list(folder)) {
      if (!name.startsWith(prefix) && ++this.entries <= MAX_NAMES)
        this.paths.add(foldCase(joinPath(folder, name)));
      await yieldIfDue();
    }
  }

  /** What is at a planned path. Each path may be asked for once. */
  take(path: string): Stats | undefined {
    if (this.entries <= MAX_NAMES && !this.paths.has(foldCase(path))) return undefined;
    const stats = this.files.disk.stat(path);
    if (stats) this.matched++;
    return stats;
  }
}
