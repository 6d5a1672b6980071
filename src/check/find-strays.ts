// Walks a copy for the files that its plan does not have. A name leads back to its file, so no list of paths is held.
import type { Schemas } from '../api/schemas.js';
import { isFailure } from '../api/verdicts.js';
import { foldCase, isOwnName, joinPath } from '../plans/paths.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { ignoringErrno } from '../volumes/failures.js';
import type { Copy } from './copy.js';
import { hasBit, setBit } from './bits.js';
import { examine, readsBytes, staleGeneration } from './examine.js';
import { type Finding, Findings, unreadable } from './findings.js';

/** A filesystem's own folder at its top, which only root may read. */
const LOST_AND_FOUND = 'lost+found';

class StrayFinder {
  readonly findings: Findings;
  /** The positions of the files that are there under their exact names. */
  private readonly present: Uint8Array;
  private hasLookalikes = false;

  constructor(
    private readonly copy: Copy,
    private readonly renamed: Uint8Array,
  ) {
    this.findings = new Findings(copy.request.reportFd);
    this.present = new Uint8Array(renamed.length);
  }

  async run(top: string): Promise<void> {
    const { plan, disk } = this.copy;
    for (const folder of plan.extras.folders.keys()) {
      if (!ignoringErrno(() => disk.hasFolder(folder)))
        this.findings.add({ path: `${folder}/`, problem: 'missing', expectedBytes: 0 });
    }
    if (!ignoringErrno(() => disk.hasFolder(top))) return;
    await this.walk(top, true, (path) => this.sort(path));
    // Whether a name stands in for another is known only once all have been seen.
    if (this.hasLookalikes) await this.walk(top, false, (path) => this.matchLookalike(path));
  }

  private async walk(
    folder: string,
    reportsFolders: boolean,
    visit: (path: string) => Promise<void> | undefined,
  ): Promise<void> {
    const { disk } = this.copy;
    try {
      const stats = folder === '.' ? undefined : disk.stat(folder);
      if (stats && !disk.isOnVolume(stats, folder)) {
        const cause = `it is another filesystem than that of ${disk.mount.root}`;
        if (reportsFolders)
          this.findings.add({ path: `${folder}/`, problem: 'unreadable', expectedBytes: 0, cause });
        return;
      }
      for (const entry of disk.entriesOf(folder)) {
        await this.copy.yieldIfDue();
        const path = joinPath(folder, entry.name);
        if (isOwnName(entry.name) || this.copy.request.ownPaths.includes(path)) continue;
        await (entry.isDirectory() ? this.walk(path, reportsFolders, visit) : visit(path));
      }
    } catch (error) {
      const finding = unreadable(`${folder}/`, 0, error);
      if (reportsFolders && folder !== LOST_AND_FOUND) this.findings.add(finding);
    }
  }

  private sort(path: string): Promise<void> | undefined {
    const { plan } = this.copy;
    const file = plan.fileWith(path);
    if (file && plan.isInShard(file.index)) setBit(this.present, plan.positionOf(file.index));
    if (file) return undefined;
    if (this.lookalikesOf(path).length === 0) return this.report(path, () => this.staleOrExtra(path));
    this.hasLookalikes = true;
    return undefined;
  }

  private matchLookalike(path: string): Promise<void> | undefined {
    if (this.copy.plan.fileWith(path)) return undefined;
    const lookalikes = this.lookalikesOf(path);
    return lookalikes.length === 0
      ? undefined
      : this.report(path, () => this.renamedOrExtra(path, lookalikes));
  }

  private async report(path: string, find: () => Promise<Finding | undefined>): Promise<void> {
    const finding = await find().catch((error: unknown) => unreadable(path, 0, error));
    if (finding) this.findings.add(finding);
  }

  /** The plan's files whose paths differ from this one only in letter case or Unicode form. */
  private lookalikesOf(path: string): PlannedFile[] {
    const { plan } = this.copy;
    const near = plan.indexesNear(path).flatMap((index) => plan.fileAt(index) ?? []);
    return near.filter((file) => foldCase(file.path) === foldCase(path));
  }

  /** What belongs to another shard is left to that shard's check. */
  private async renamedOrExtra(path: string, lookalikes: PlannedFile[]): Promise<Finding | undefined> {
    const { copy, renamed } = this;
    const { plan } = copy;
    const stats = copy.disk.stat(path);
    for (const file of lookalikes.filter(({ index }) => stats?.isFile() && plan.isInShard(index))) {
      const position = plan.positionOf(file.index);
      if (hasBit(this.present, position) || hasBit(renamed, position)) continue;
      const finding = await examine(copy, { ...file, path }, stats!, () => undefined);
      if (finding && finding.problem !== 'wrongTime' && isFailure(finding.problem)) continue;
      setBit(renamed, position);
      if (readsBytes(copy)) this.findings.countRead();
      return { path: file.path, problem: 'renamed', expectedBytes: file.bytes, actualPath: path };
    }
    if (!lookalikes.some(({ index }) => plan.isInShard(index))) return undefined;
    return { path, problem: 'extra', expectedBytes: 0, actualBytes: stats?.size };
  }

  private async staleOrExtra(path: string): Promise<Finding | undefined> {
    const { copy } = this;
    const stats = copy.disk.stat(path);
    const sizes = { expectedBytes: 0, actualBytes: stats?.size };
    for (const index of stats?.isFile() ? copy.plan.indexesNear(path) : []) {
      const generation = await staleGeneration(copy, index, path, stats!);
      if (generation === undefined) continue;
      return copy.plan.isInShard(index) ? { path, problem: 'stale', ...sizes, generation } : undefined;
    }
    return { path, problem: 'extra', ...sizes };
  }
}

export async function findStrays(copy: Copy, renamed: Uint8Array): Promise<Schemas['Verification']> {
  const finder = new StrayFinder(copy, renamed);
  await finder.run(copy.request.top!);
  return finder.findings.finish();
}
