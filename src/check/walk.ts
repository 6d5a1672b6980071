// Walks a copy. The threads take the plan's folders in turn, and each lists its own. A name leads back to its file, so no
// list of paths is held, and a small file is read as soon as it is listed.
import { joinPath } from '../plans/paths.js';
import { MB } from '../units/size.js';
import { ignoringErrno } from '../volumes/failures.js';
import { OWN_FOLDER, isUnfinishedName } from '../volumes/files/paths.js';
import { FileChecker } from './check-files.js';
import type { Copy } from './copy.js';
import { type Share, unreadable } from './findings.js';
import { checkFolder } from './folders.js';
import { ignoresCase } from './letter-case.js';
import type { CheckProgress } from './progress.js';
import { type Sightings, setBit } from './sightings.js';
import { Strays } from './strays.js';

/** A filesystem's own folder at its top, which only root may read. */
const LOST_AND_FOUND = 'lost+found';
/** Larger files, and a folder's further ones, are left for all threads to share out after the walk. */
const READ_AT_ONCE = { bytes: MB, files: 2000 };

export type WalkShare = Share & {
  /** Whether such a name stands in for another is known only once all have been seen, so that takes a second walk. */
  hasLookalikes: boolean;
};

class Walker {
  hasLookalikes = false;
  readonly checker: FileChecker;
  private readonly strays: Strays;
  private readonly top: string;
  private readonly ownPaths: Set<string>;
  /** Where letter case is ignored, only a listing tells a folder's true name. One thread then walks all from the top. */
  private readonly walksFromTop: boolean;

  constructor(
    private readonly copy: Copy,
    private readonly sightings: Sightings,
    private readonly progress: CheckProgress,
    private readonly isSecondWalk: boolean,
  ) {
    this.checker = new FileChecker(copy, progress);
    this.strays = new Strays(copy, sightings, this.checker);
    this.top = copy.request.top ?? copy.plan.resolved.directory;
    this.ownPaths = new Set([...copy.request.ownPaths, ...copy.plan.extras.othersFolders]);
    this.walksFromTop =
      ignoringErrno(() => copy.folders.has(this.top) && ignoresCase(copy.disk, this.top)) ?? false;
  }

  /** The second walk is one thread's. */
  async run(): Promise<void> {
    const { copy, isSecondWalk } = this;
    const turns = this.progress.take('nextFolder', Infinity);
    let turn = turns.next().value as number;
    let number = 0;
    for (const folder of this.plannedFolders()) {
      if (isSecondWalk || number++ === turn) {
        await this.visitPlanned(folder);
        turn = turns.next().value as number;
      }
      await copy.yieldIfDue();
    }
  }

  private *plannedFolders(): Generator<string> {
    yield this.top;
    yield* this.copy.plan.folders.downwards(undefined, this.top);
  }

  private async visitPlanned(folder: string): Promise<void> {
    const { copy, top } = this;
    const { findings } = this.checker;
    if (
      copy.comparesAll &&
      !this.isSecondWalk &&
      (folder !== top || (top !== '.' && copy.plan.folders.has(top)))
    ) {
      checkFolder(copy, folder, findings);
      if (folder !== top) findings.share.foldersChecked++;
    }
    // Where the job wrote its files, others may lie among them.
    if (copy.request.top === undefined || (this.walksFromTop && folder !== top)) return;
    if (ignoringErrno(() => copy.folders.has(folder) || copy.stat(folder)?.isDirectory()))
      await this.list(folder, true);
  }

  private isOwn(path: string, name: string, isFolder: boolean): boolean {
    if (this.ownPaths.has(path)) return true;
    if (!name.startsWith(OWN_FOLDER)) return false;
    return (
      (isFolder && path === joinPath(this.top, OWN_FOLDER)) || (this.copy.isRange && isUnfinishedName(name))
    );
  }

  /** Only the plan's folders are remembered. A copy may have any number of others, with paths of any length. */
  private isOnVolume(folder: string, isPlanned: boolean): boolean {
    const { disk, folders } = this.copy;
    if (isPlanned) return folders.has(folder);
    const stats = disk.stat(folder);
    return stats !== undefined && disk.isOnVolume(stats, folder);
  }

  /** A folder that the plan lacks is walked by the thread that finds it. */
  private async list(folder: string, isPlanned: boolean): Promise<void> {
    const { copy } = this;
    const { findings } = this.checker;
    const isReported = !this.isSecondWalk && folder !== LOST_AND_FOUND;
    const subject = { path: `${folder}/` };
    let entries = 0;
    try {
      if (!this.isOnVolume(folder, isPlanned)) {
        const cause = `it is another filesystem than that of ${copy.disk.mount.root}, or has gone`;
        if (isReported) findings.add(subject, { problem: 'unreadable', cause });
        return;
      }
      for (const entry of copy.disk.entriesOf(folder)) {
        const path = joinPath(folder, entry.name);
        entries++;
        if (this.isOwn(path, entry.name, entry.isDirectory())) continue;
        if (!entry.isDirectory()) await this.visitFile(path, entry.isFile(), entries <= READ_AT_ONCE.files);
        else if (!isPlanned || !copy.plan.folders.has(path)) await this.list(path, false);
        else if (this.walksFromTop) await this.list(path, true);
        const pause = copy.yieldIfDue();
        if (pause) await pause;
      }
    } catch (error) {
      const fault = unreadable(error);
      if (isReported) findings.add(subject, fault);
      return;
    }
    if (entries === 0 && !isPlanned && isReported && copy.comparesAll && !copy.fileWith(folder))
      findings.add(subject, { problem: 'extraFolder' });
  }

  private async visitFile(path: string, isPlain: boolean, mayRead: boolean): Promise<void> {
    const { copy, sightings, isSecondWalk } = this;
    const file = copy.fileWith(path);
    if (!file) return this.visitStray(path);
    if (isSecondWalk || !isPlain || !copy.plan.isInShard(file.index)) return;
    const position = copy.plan.positionOf(file.index);
    setBit(sightings.listed, position);
    if (!mayRead || file.bytes > READ_AT_ONCE.bytes || copy.isRange) return;
    setBit(sightings.done, position);
    if (await this.checker.check([file], true, true)) this.progress.add('filesChecked', 1);
  }

  private async visitStray(path: string): Promise<void> {
    // The check of that folder reports it.
    if (this.copy.comparesAll && this.copy.plan.folders.has(path)) return;
    const lookalikes = this.strays.lookalikesOf(path);
    this.hasLookalikes ||= lookalikes.length > 0;
    if (this.isSecondWalk === lookalikes.length > 0) await this.strays.judge(path, lookalikes);
  }
}

/** One thread's share of a walk. */
export async function walk(
  copy: Copy,
  sightings: Sightings,
  progress: CheckProgress,
  isSecondWalk: boolean,
): Promise<WalkShare> {
  const walker = new Walker(copy, sightings, progress, isSecondWalk);
  await walker.run();
  return { ...walker.checker.finish(), hasLookalikes: walker.hasLookalikes };
}
