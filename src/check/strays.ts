// Judges a name in a copy that is no planned file's. It may be one that a file had earlier, or one that is spelt otherwise.
import type { Stats } from 'node:fs';
import type { Problem } from '../api/verdicts.js';
import { foldCase } from '../plans/paths.js';
import { type PlannedFile, isSymlink } from '../plans/planned-file.js';
import type { FileChecker } from './check-files.js';
import type { Copy } from './copy.js';
import { staleGeneration } from './examine.js';
import { unreadable } from './findings.js';
import { type Sightings, hasBit, setBit } from './sightings.js';

/** With one of these, a file is not the planned one under another name. */
const OTHER_CONTENT: Problem[] = ['short', 'changed', 'stale', 'wrongType', 'wrongTarget'];

export class Strays {
  constructor(
    private readonly copy: Copy,
    private readonly sightings: Sightings,
    private readonly checker: FileChecker,
  ) {}

  /** The plan's files whose paths differ from this one only in letter case or Unicode form. */
  lookalikesOf(path: string): PlannedFile[] {
    const { plan } = this.copy;
    const near = plan.indexesNear(path).flatMap((index) => plan.fileAt(index) ?? []);
    return near.filter((file) => foldCase(file.path) === foldCase(path));
  }

  /** What belongs to another shard is left to that shard's check. */
  async judge(path: string, lookalikes: PlannedFile[]): Promise<void> {
    const { copy } = this;
    const { findings } = this.checker;
    try {
      const stats = copy.disk.stat(path);
      const actualBytes = stats?.size;
      for (const index of stats?.isFile() ? copy.plan.indexesNear(path) : []) {
        const generation = await staleGeneration(copy, index, path, stats!);
        if (generation === undefined) continue;
        if (copy.plan.isInShard(index)) findings.add({ path }, { problem: 'stale', actualBytes, generation });
        return;
      }
      const own = lookalikes.filter(({ index }) => copy.plan.isInShard(index));
      for (const file of stats ? own : []) if (await this.isRenamed(file, path, stats!)) return;
      if (own.length > 0 || lookalikes.length === 0)
        findings.add({ path }, { problem: 'extra', actualBytes });
    } catch (error) {
      findings.add({ path }, unreadable(error));
    }
  }

  /** If the file at `actualPath` is one that lacks its own name, this reports it. */
  private async isRenamed(file: PlannedFile, actualPath: string, stats: Stats): Promise<boolean> {
    const { copy } = this;
    const { findings, examiner, progress } = this.checker;
    const { listed, done } = this.sightings;
    const position = copy.plan.positionOf(file.index);
    const hasOwnName = isSymlink(file) ? copy.disk.stat(file.path) : hasBit(listed, position);
    if (hasOwnName || hasBit(done, position)) return false;
    const faults = await examiner.faultsOf([{ ...file, path: actualPath }], stats);
    if (faults.some(({ problem }) => OTHER_CONTENT.includes(problem))) return false;
    setBit(done, position);
    progress.add('filesChecked', 1);
    if (copy.readsBytes && stats.isFile()) findings.share.filesRead++;
    for (const fault of [{ problem: 'renamed' as const, actualPath }, ...faults]) findings.add(file, fault);
    return true;
  }
}
