// Walks a copy for what its plan does not have. A name leads back to its file, so no list of paths is held.
import type { Stats } from 'node:fs';
import type { Problem } from '../api/verdicts.js';
import { foldCase, joinPath } from '../plans/paths.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { ignoringErrno } from '../volumes/failures.js';
import { OWN_FOLDER, isUnfinishedName } from '../volumes/files/paths.js';
import { hasBit, setBit } from './bits.js';
import type { Copy } from './copy.js';
import { Examiner, staleGeneration } from './examine.js';
import { Findings, type Share, unreadable } from './findings.js';

/** A filesystem's own folder at its top, which only root may read. */
const LOST_AND_FOUND = 'lost+found';
/** With one of these, a file is not the planned one under another name. */
const OTHER_CONTENT: Problem[] = ['short', 'changed', 'stale', 'wrongType', 'wrongTarget'];

class StrayFinder {
  readonly findings: Findings;
  private readonly examiner: Examiner;
  private readonly top: string;
  private readonly ownPaths: Set<string>;
  /** The positions of the files that are there under their exact names. */
  private readonly present: Uint8Array;
  private hasLookalikes = false;
  /** Whether a name stands in for another is known only once all have been seen, so that takes a second walk. */
  private isSecondWalk = false;

  constructor(
    private readonly copy: Copy,
    private readonly renamed: Uint8Array,
  ) {
    this.findings = new Findings(copy.request);
    this.examiner = new Examiner(copy, () => undefined);
    this.top = copy.request.top!;
    this.ownPaths = new Set([...copy.request.ownPaths, ...copy.plan.extras.othersFolders]);
    this.present = new Uint8Array(renamed.length);
  }

  async run(): Promise<void> {
    if (!ignoringErrno(() => this.copy.disk.hasFolder(this.top))) return;
    await this.walk(this.top);
    this.isSecondWalk = true;
    if (this.hasLookalikes) await this.walk(this.top);
  }

  private isOwn(path: string, name: string, isFolder: boolean): boolean {
    if (this.ownPaths.has(path)) return true;
    if (!name.startsWith(OWN_FOLDER)) return false;
    return (
      (isFolder && path === joinPath(this.top, OWN_FOLDER)) || (this.copy.isRange && isUnfinishedName(name))
    );
  }

  private async walk(folder: string): Promise<void> {
    const { copy } = this;
    const { disk } = copy;
    const isReported = !this.isSecondWalk && folder !== LOST_AND_FOUND;
    const subject = { path: `${folder}/` };
    let isEmpty = true;
    try {
      const stats = folder === '.' ? undefined : disk.stat(folder);
      if (stats && !disk.isOnVolume(stats, folder)) {
        const cause = `it is another filesystem than that of ${disk.mount.root}`;
        if (isReported) this.findings.add(subject, { problem: 'unreadable', cause });
        return;
      }
      for (const entry of disk.entriesOf(folder)) {
        isEmpty = false;
        const path = joinPath(folder, entry.name);
        const isFolder = entry.isDirectory();
        const work = this.isOwn(path, entry.name, isFolder)
          ? undefined
          : isFolder
            ? this.walk(path)
            : this.visit(path);
        if (work) await work;
        const pause = copy.yieldIfDue();
        if (pause) await pause;
      }
    } catch (error) {
      const fault = unreadable(error);
      if (isReported) this.findings.add(subject, fault);
      return;
    }
    const isJudged = isEmpty && isReported && copy.comparesAll && folder !== this.top;
    if (isJudged && !copy.plan.folders.has(folder) && !copy.fileWith(folder))
      this.findings.add(subject, { problem: 'extraFolder' });
  }

  /** What is at a planned path is left to the checks of files and of folders. */
  private visit(path: string): Promise<void> | undefined {
    const { copy } = this;
    const file = copy.fileWith(path);
    if (file && copy.plan.isInShard(file.index)) setBit(this.present, copy.plan.positionOf(file.index));
    if (file || (copy.comparesAll && copy.plan.folders.has(path))) return undefined;
    return this.judge(path).catch((error: unknown) => {
      const fault = unreadable(error);
      if (this.isSecondWalk === this.lookalikesOf(path).length > 0) this.findings.add({ path }, fault);
    });
  }

  /** What belongs to another shard is left to that shard's check. */
  private async judge(path: string): Promise<void> {
    const { copy, findings } = this;
    const lookalikes = this.lookalikesOf(path);
    this.hasLookalikes ||= lookalikes.length > 0;
    if (this.isSecondWalk !== lookalikes.length > 0) return;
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
    if (own.length > 0 || lookalikes.length === 0) findings.add({ path }, { problem: 'extra', actualBytes });
  }

  /** The plan's files whose paths differ from this one only in letter case or Unicode form. */
  private lookalikesOf(path: string): PlannedFile[] {
    const { plan } = this.copy;
    const near = plan.indexesNear(path).flatMap((index) => plan.fileAt(index) ?? []);
    return near.filter((file) => foldCase(file.path) === foldCase(path));
  }

  /** If the file at `actualPath` is one that lacks its own name, this reports it. */
  private async isRenamed(file: PlannedFile, actualPath: string, stats: Stats): Promise<boolean> {
    const { copy, findings } = this;
    const position = copy.plan.positionOf(file.index);
    if (hasBit(this.present, position) || hasBit(this.renamed, position)) return false;
    const faults = await this.examiner.faultsOf([{ ...file, path: actualPath }], stats);
    if (faults.some(({ problem }) => OTHER_CONTENT.includes(problem))) return false;
    setBit(this.renamed, position);
    if (copy.readsBytes && stats.isFile()) findings.share.filesRead++;
    for (const fault of [{ problem: 'renamed' as const, actualPath }, ...faults]) findings.add(file, fault);
    return true;
  }
}

/** It sets the bit in `renamed` of each file that it has found under another name. */
export async function findStrays(copy: Copy, renamed: Uint8Array): Promise<Share> {
  const finder = new StrayFinder(copy, renamed);
  await finder.run();
  return finder.findings.finish();
}
