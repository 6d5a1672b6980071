import { type Stats, opendirSync } from 'node:fs';
import { partPrefix } from '../../plans/paths.js';
import { joinPath } from '../../plans/folders.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import type { JobFiles } from './job-files.js';

/** Past this many, names are not kept, and each planned file is looked up instead. */
const MAX_NAMES = 50_000;

export function* entriesOf(folder: string): Generator<string> {
  const directory = opendirSync(folder, { bufferSize: 256 });
  try {
    for (let entry = directory.readSync(); entry; entry = directory.readSync()) yield entry.name;
  } finally {
    directory.closeSync();
  }
}

/** The paths of the unfinished files that an earlier run of the job left, by index. */
export async function findParts(jobFiles: JobFiles): Promise<Map<number, string>> {
  const { id, order } = jobFiles.record;
  const [parts, prefix, yieldIfDue] = [new Map<number, string>(), partPrefix(id), timeSlicer()];
  if (!jobFiles.isReachable(order.directory)) return parts;
  for (const name of entriesOf(jobFiles.absolute(order.directory))) {
    if (name.startsWith(prefix))
      parts.set(parseInt(name.slice(prefix.length)), joinPath(order.directory, name));
    await yieldIfDue();
  }
  return parts;
}

/** What a plan's folders hold already. It spares a large plan a system call for each file that is not there. */
export class Listing {
  private readonly paths = new Set<string>();
  private unmatched = 0;

  constructor(private readonly jobFiles: JobFiles) {}

  /** Once every entry has been matched, no further planned file can exist. */
  get isExhausted(): boolean {
    return this.unmatched === 0;
  }

  /** Lists a folder of the plan, if it is one that gets files. */
  async add(folder: string, yieldIfDue: () => unknown): Promise<void> {
    const { jobFiles } = this;
    if (!jobFiles.plan.folders.isLeaf(folder)) return;
    const prefix = partPrefix(jobFiles.record.id);
    for (const name of entriesOf(jobFiles.absolute(folder))) {
      if (!name.startsWith(prefix) && ++this.unmatched <= MAX_NAMES + 1)
        this.paths.add(joinPath(folder, name));
      await yieldIfDue();
    }
  }

  /** What is at a planned path. Each path may be asked for once. */
  take(path: string): Stats | undefined {
    if (this.paths.size <= MAX_NAMES && !this.paths.has(path)) return undefined;
    const stats = this.jobFiles.lstat(path);
    if (stats) this.unmatched--;
    return stats;
  }
}
