import type { Stats } from 'node:fs';
import { type PlannedFile, isSymlink } from '../plans/planned-file.js';
import { KnownFolders } from '../volumes/files/known-folders.js';
import { hasBit } from './bits.js';
import type { Copy } from './copy.js';
import { Examiner } from './examine.js';
import { type Fault, Findings, type Share, unreadable } from './findings.js';
import type { CheckProgress } from './progress.js';

/** Whether what is at a planned path is someone else's, which the job found there and left. */
export type SkipTest = (file: PlannedFile, stats: Stats | undefined) => boolean;

/** One thread's share of checking the files that a plan has. `renamed` has those that were found under another name. */
export async function checkFiles(
  copy: Copy,
  renamed: Uint8Array,
  progress: CheckProgress,
  wasSkipped: SkipTest | undefined,
): Promise<Share> {
  const { plan, disk } = copy;
  const findings = new Findings(copy.request);
  const folders = new KnownFolders(disk);
  const examiner = new Examiner(copy, (bytes) => progress.add('bytesRead', bytes));

  for (const position of progress.take('cursor', plan.count)) {
    const pause = copy.yieldIfDue();
    if (pause) await pause;
    const { byPath, isRequired } = copy.expectedAt(plan.indexAt(position));
    const isRenamed = hasBit(renamed, position);
    let isChecked = isRenamed;
    for (const versions of isRenamed ? [] : byPath.values()) {
      const file = versions[0]!;
      if (isSymlink(file) && !copy.comparesAll) continue;
      let faults: Fault[];
      try {
        const stats = folders.has(file.folder) ? disk.stat(file.path) : undefined;
        if (!stats && !isRequired) continue;
        if (wasSkipped?.(file, stats)) {
          progress.add('filesSkipped', 1);
          progress.add('bytesSkipped', file.bytes);
          continue;
        }
        faults = stats ? await examiner.faultsOf(versions, stats) : [{ problem: 'missing' }];
        if (stats?.isFile() && copy.readsBytes && !isSymlink(file)) findings.share.filesRead++;
      } catch (error) {
        faults = [unreadable(error)];
      }
      for (const fault of faults) findings.add(file, fault);
      isChecked = true;
    }
    if (isChecked) progress.add('filesChecked', 1);
  }
  return { ...findings.finish(), revision: examiner.revision };
}
