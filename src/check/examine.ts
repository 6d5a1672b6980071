// Holds what is at one path against what it should be, and against what it used to be.
import type { Stats } from 'node:fs';
import type { Difference } from '../content/core/compare.js';
import type { Revision } from '../content/revisions.js';
import { modeOf } from '../plans/attributes.js';
import { type PlannedFile, isSymlink } from '../plans/planned-file.js';
import type { ReadableFile } from '../volumes/files/part-file.js';
import { fileFaults, wrongTime, wrongType } from './attributes.js';
import type { Copy } from './copy.js';
import type { Fault } from './findings.js';
import { compareFile, findDifference } from './read-back.js';
import { otherRevisionFinder } from './revisions.js';

const OFFICE_FILE = /^(docx|xlsx|pptx)$/;

/** Whether the file at a planned path has that version's size, and its bytes if the check reads them. */
export async function holdsVersion(copy: Copy, file: PlannedFile, stats: Stats): Promise<boolean> {
  return (
    stats.isFile() && stats.size === file.bytes && !(copy.readsBytes && (await findDifference(copy, file)))
  );
}

/** The last generation in which the file with this index was what is now at a path, if it ever was. */
export async function staleGeneration(
  copy: Copy,
  index: number,
  path: string,
  stats: Stats,
): Promise<number | undefined> {
  const tried = new Set<string>();
  for (const { file, generation } of copy.plan.historyOf(index)?.former ?? []) {
    if (file.path !== path || file.bytes !== stats.size || tried.has(file.seed)) continue;
    if (await holdsVersion(copy, file, stats)) return generation;
    tried.add(file.seed);
  }
  return undefined;
}

function hasSameBytes(a: PlannedFile, b: PlannedFile | undefined): boolean {
  return a.seed === b?.seed && a.bytes === b.bytes;
}

export class Examiner {
  /** The revision of files that are not in the plan's own. */
  revision: Revision | undefined;
  private readonly otherRevisionOf: ReturnType<typeof otherRevisionFinder>;
  private readonly mode: number | undefined;

  /** `onRead` hears of a file's bytes as they are first compared. */
  constructor(
    private readonly copy: Copy,
    private readonly onRead: (bytes: number) => void,
  ) {
    this.otherRevisionOf = otherRevisionFinder(copy);
    this.mode = modeOf(copy.plan.spec);
  }

  /** What is wrong with what is at the path of these versions, which come newest first. It may be any of them. It may be `open` already. */
  async faultsOf(versions: PlannedFile[], stats: Stats, open?: ReadableFile): Promise<Fault[]> {
    const { copy } = this;
    const newest = versions[0]!;
    if (isSymlink(newest)) return fileFaults(copy.disk, newest, stats, undefined);
    if (!stats.isFile()) return [wrongType('file', stats)!];
    const likeliest = versions.find(({ bytes }) => bytes === stats.size) ?? newest;
    let difference: Difference | undefined;
    if (open) difference = await compareFile(copy, open, copy.content.of(likeliest), this.count);
    else if (copy.readsBytes) difference = await findDifference(copy, likeliest, this.count);
    if (!difference && stats.size === likeliest.bytes)
      return this.attributeFaults(versions, likeliest, stats);
    return this.explain(versions, likeliest, stats, difference);
  }

  private readonly count = ({ length }: Buffer): boolean => {
    this.onRead(length);
    return true;
  };

  /** Tries all else that a file which is not its likeliest version may be. */
  private async explain(
    versions: PlannedFile[],
    likeliest: PlannedFile,
    stats: Stats,
    difference: Difference | undefined,
  ): Promise<Fault[]> {
    const { copy } = this;
    const distinct = versions.filter((file, i) => !hasSameBytes(file, versions[i - 1]));
    for (const file of distinct.filter(({ bytes }) => bytes === stats.size)) {
      if (file !== likeliest && (await holdsVersion(copy, file, stats)))
        return this.attributeFaults(versions, file, stats);
      const revision = await this.otherRevisionOf(file);
      if (revision === undefined) continue;
      this.revision = revision;
      return this.attributeFaults(versions, file, stats);
    }
    const actualBytes = stats.size;
    const generation = await staleGeneration(copy, likeliest.index, likeliest.path, stats);
    if (generation !== undefined) return [{ problem: 'stale', actualBytes, generation }];
    for (const file of copy.readsBytes && OFFICE_FILE.test(likeliest.group.extension) ? distinct : []) {
      if (await this.isSavedAgain(file, stats))
        return [{ problem: 'rewritten', actualBytes }, ...this.attributeFaults(versions, file, stats)];
    }
    const { firstMismatch } = difference ?? {};
    const isShort = actualBytes < likeliest.bytes && (firstMismatch ?? actualBytes) === actualBytes;
    return [{ problem: isShort ? 'short' : 'changed', actualBytes, firstMismatch }];
  }

  /**
   * A tool notes a file's time before it reads the file, so a copy taken meanwhile may have the time of an earlier
   * version than its bytes. It never has a later one, which would hide the change from the next sync.
   */
  private attributeFaults(versions: PlannedFile[], file: PlannedFile, stats: Stats): Fault[] {
    const { disk, comparesAll, comparesTimes, request } = this.copy;
    const mode = file.special?.mode ?? this.mode;
    const faults =
      comparesAll && (file.special || mode !== undefined) ? fileFaults(disk, file, stats, mode) : [];
    if (!comparesTimes) return faults;
    const planned = versions
      .slice(versions.indexOf(file))
      .map(({ modified }) => modified ?? request.writtenAt!);
    const time = wrongTime(disk, file.path, stats, planned);
    return time ? [time, ...faults] : faults;
  }

  private async isSavedAgain(file: PlannedFile, { size }: Stats): Promise<boolean> {
    const { disk, content, yieldIfDue } = this.copy;
    // Few checks need the readers of ZIP and XML, so they are loaded only here.
    const { isRewritten } = await import('./office/rewritten.js');
    const open = disk.openFile(file.path);
    const fill = (target: Uint8Array, offset: number): void => void target.fill(0, open.read(target, offset));
    return isRewritten(content.of(file), { size, fill }, yieldIfDue).finally(() => open.close());
  }
}
