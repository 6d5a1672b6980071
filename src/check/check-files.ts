import type { Stats } from 'node:fs';
import { type PlannedFile, isSymlink } from '../plans/planned-file.js';
import type { Copy } from './copy.js';
import { Examiner } from './examine.js';
import { type Fault, Findings, type Share, unreadable } from './findings.js';
import type { CheckProgress } from './progress.js';
import { type Sightings, hasBit } from './sightings.js';

/** Whether what is at a planned path is someone else's, which the job found there and left. */
export type SkipTest = (file: PlannedFile, stats: Stats | undefined) => boolean;

/** Checks planned files for one task, and counts them. */
export class FileChecker {
  readonly findings: Findings;
  readonly examiner: Examiner;

  constructor(
    private readonly copy: Copy,
    readonly progress: CheckProgress,
    private readonly wasSkipped?: SkipTest,
  ) {
    this.findings = new Findings(copy.request);
    this.examiner = new Examiner(copy, (bytes) => progress.add('bytesRead', bytes));
  }

  /**
   * Checks what is at the path of some versions of a file, and says whether there was anything to check. Unless the walk
   * has listed it as a plain file, it is looked at before it is opened, since opening a device can set it to work.
   */
  async check(versions: PlannedFile[], isRequired: boolean, isListed: boolean): Promise<boolean> {
    const { copy, progress, findings } = this;
    const file = versions[0]!;
    if (isSymlink(file) && !copy.comparesAll) return false;
    const open = isListed && copy.readsBytes ? copy.disk.openListed(file.path) : undefined;
    let faults: Fault[];
    try {
      const stats = open?.stats ?? copy.stat(file.path);
      if (!stats && !isRequired) return false;
      if (this.wasSkipped?.(file, stats)) {
        progress.add('filesSkipped', 1);
        progress.add('bytesSkipped', file.bytes);
        return false;
      }
      faults = stats ? await this.examiner.faultsOf(versions, stats, open) : [{ problem: 'missing' }];
      if (stats?.isFile() && copy.readsBytes && !isSymlink(file)) findings.share.filesRead++;
    } catch (error) {
      faults = [unreadable(error)];
    } finally {
      open?.close();
    }
    for (const fault of faults) findings.add(file, fault);
    return true;
  }

  finish(): Share {
    return { ...this.findings.finish(), revision: this.examiner.revision };
  }
}

/** One thread's share of the files that the walk has left. */
export async function checkFiles(
  copy: Copy,
  { listed, done }: Sightings,
  progress: CheckProgress,
  wasSkipped: SkipTest | undefined,
): Promise<Share> {
  const checker = new FileChecker(copy, progress, wasSkipped);
  for (const position of progress.take('nextPosition', copy.plan.count)) {
    if (hasBit(done, position)) continue;
    await copy.yieldIfDue();
    const { byPath, isRequired } = copy.expectedAt(copy.plan.indexAt(position));
    let isChecked = false;
    for (const versions of byPath.values())
      if (await checker.check(versions, isRequired, isRequired && hasBit(listed, position))) isChecked = true;
    if (isChecked) progress.add('filesChecked', 1);
  }
  return checker.finish();
}
