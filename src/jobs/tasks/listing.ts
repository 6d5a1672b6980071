import type { Stats } from 'node:fs';
import { foldCase, joinPath } from '../../plans/paths.js';
import { partPrefix, stagingPrefix } from '../../volumes/files/paths.js';
import type { JobFiles } from './job-files.js';

/** Past this many, names are not kept, and each planned file is looked up instead. */
const MAX_NAMES = 50_000;

/** What an earlier run of the job left unfinished. */
interface Parts {
  /** The paths of the files that can be gone on with, by index. */
  byIndex: Map<number, string>;
  stagingFolders: string[];
  /** Those folders, and the files in them. */
  staged: string[];
}

export async function findParts({ record, disk, yieldIfDue }: JobFiles): Promise<Parts> {
  const { directory } = record.resolved;
  const parts: Parts = { byIndex: new Map(), stagingFolders: [], staged: [] };
  const prefix = partPrefix(record.id);
  if (!record.startedAt || !disk.hasFolder(directory)) return parts;
  for (const name of disk.list(directory)) {
    await yieldIfDue();
    if (!name.startsWith(prefix)) continue;
    const path = joinPath(directory, name);
    if (!name.startsWith(stagingPrefix(record.id)))
      parts.byIndex.set(parseInt(name.slice(prefix.length)), path);
    else if (disk.hasFolder(path)) {
      parts.stagingFolders.push(path);
      parts.staged.push(path, ...Array.from(disk.list(path), (name) => joinPath(path, name)));
    }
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
