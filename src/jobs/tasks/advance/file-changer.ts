import type { Stats } from 'node:fs';
import type { Schemas } from '../../../api/schemas.js';
import { compareFile, isStartOf } from '../../../check/read-back.js';
import { NO_CHANGES } from '../../../plans/generations.js';
import type { PlannedFile } from '../../../plans/planned-file.js';
import { roundUp } from '../../../units/size.js';
import { ignoringErrno } from '../../../volumes/failures.js';
import { OpenWriters } from '../../../volumes/files/open-writers.js';
import type { Progress } from '../../records/progress.js';
import { freedBy } from '../cost.js';
import type { Assignment, Assigner } from '../file-writer.js';
import type { JobFiles } from '../job-files.js';
import { isIntact, isUnchanged, notReusableError } from '../ownership.js';
import type { WriteGate } from '../write-gate.js';
import { append, touch } from './in-place.js';
import { type Found, historyAt, presenceOf, stepsInPlace } from './steps.js';

const NAMED_FILES = 3;

/** What one thread has done for an advance. A file that an earlier run got to counts too. */
export interface AdvanceShare {
  changed: Schemas['Changed'];
  /** How many files it left alone, because someone else has changed them, and the first few. */
  filesLeft: number;
  leftPaths: string[];
}

/** Takes files from an earlier generation to the job's own. What has to be written, it leaves to a `FileWriter`. */
export class FileChanger implements Assigner {
  readonly share: AdvanceShare = { changed: { ...NO_CHANGES, newBytes: 0 }, filesLeft: 0, leftPaths: [] };
  private readonly writers: OpenWriters;

  /** With `isSettled`, the files that no step changes are known to be there. */
  constructor(
    private readonly files: JobFiles,
    private readonly progress: Progress,
    private readonly isSettled: boolean,
  ) {
    this.writers = new OpenWriters(files.mount.root);
  }

  async assign(position: number, gate: WriteGate): Promise<Assignment | undefined> {
    const { files } = this;
    const { plan, record } = files;
    if (this.isSettled && !plan.historyOf(plan.indexAt(position), record.advancingFrom)) return undefined;
    const history = historyAt(files, position);
    const { change, before, now, former } = history;
    if (former.length > 0) files.disk.assertFolder(former[0]!.file.folder);
    const { isDone, earlier, foreign } = await presenceOf(files, history);
    const intact: Found[] = [];
    for (const found of earlier) {
      // An edit can keep a file's size and time, so a file is read whole before anything is done to it.
      if (found.isHalfAppended || (await isIntact(files, found.file, found.stats))) intact.push(found);
      else foreign.push(found.file.path);
    }
    const isBlocked = now ? foreign.includes(now.path) : foreign.length > 0;
    for (const path of foreign) {
      if (path === now?.path) this.onTaken(now);
      else this.leave(path);
    }
    const source = now && !isDone && !isBlocked ? intact.shift() : undefined;
    const areRemoved = intact.map((found) => this.remove(found)).every(Boolean);
    if (isBlocked || (!now && !areRemoved)) return undefined;

    const newBytes = change && now ? await this.newBytesOf(before, now) : 0;
    const count = (): void => {
      if (change) this.share.changed[change]++;
      this.share.changed.newBytes += newBytes;
    };
    if (!now || isDone) return void count();
    if (!source) return { file: now, onNamed: count };
    const steps = stepsInPlace(files, source, history);
    const reached = steps ? await this.changeInPlace(gate, source, steps) : source;
    if (!reached) return void this.skip(now);
    if (reached.file !== now) return this.replace(reached, now, count);
    count();
    this.progress.add('filesWritten', 1);
    this.progress.add('bytesWritten', now.bytes);
    this.progress.add('bytesOnDisk', roundUp(now.bytes, files.mount.filesystem.unitBytes));
    return undefined;
  }

  replaces({ file, replaced }: Assignment): boolean {
    return replaced !== undefined && this.isIdle({ file, stats: replaced });
  }

  onTaken(file: PlannedFile): void {
    this.skip(file);
    this.leave(file.path);
  }

  private skip({ bytes }: PlannedFile): void {
    this.progress.add('filesSkipped', 1);
    this.progress.add('bytesSkipped', bytes);
  }

  /** Whether a file is still as it was found, and no program is about to write to it. */
  private isIdle({ file: { path }, stats }: Found): boolean {
    return !this.writers.has(path) && isUnchanged(stats, this.files.disk.stat(path));
  }

  /** The old version stays until the new one has its name. */
  private replace(source: Found, now: PlannedFile, count: () => void): Assignment {
    if (source.file.path === now.path) return { file: now, replaced: source.stats, onNamed: count };
    return { file: now, onNamed: () => void (this.remove(source) && count()) };
  }

  /** Takes a file through as many steps as it can. It gives nothing if the file has become someone else's. */
  private async changeInPlace(
    gate: WriteGate,
    source: Found,
    steps: PlannedFile[],
  ): Promise<Found | undefined> {
    const { files } = this;
    let found = source;
    for (const next of steps) {
      const { path, bytes, modified } = found.file;
      let stats: Stats | undefined = found.stats;
      if (next.path !== path) {
        if (!files.disk.moveFile(path, next.path, false)) return found;
        stats = files.disk.stat(next.path);
        if (stats?.size !== found.stats.size || stats.mtimeMs !== found.stats.mtimeMs) stats = undefined;
      } else if (next.bytes > bytes) {
        // Most formats have lengths near their start, so only some keep their old bytes when they grow.
        const grows = await isStartOf(files, next, found.stats.size);
        const open = grows ? ignoringErrno(() => files.disk.openEnd(path)) : undefined;
        if (!open) return found;
        stats = await append(files, gate, open, found, next);
        if (stats) this.progress.add('namedBytes', freedBy(stats).bytes - freedBy(found.stats).bytes);
      } else if (next.modified !== modified) stats = await touch(files, found, next);
      if (!stats) return void this.leave(next.path);
      found = { file: next, stats };
    }
    return found;
  }

  private async newBytesOf(before: PlannedFile | undefined, now: PlannedFile): Promise<number> {
    if (before?.seed !== now.seed) return now.bytes;
    if (before.bytes === now.bytes) return 0;
    const old = this.files.content.of(before);
    const read = (buffer: Uint8Array, offset: number): number => {
      const length = Math.min(buffer.length, old.size - offset);
      if (length > 0) old.fill(buffer.subarray(0, length), offset);
      return length;
    };
    return now.bytes - (await compareFile(this.files, { read }, this.files.content.of(now)))!.firstMismatch;
  }

  /** It says whether the file could go. */
  private remove({ file, stats }: Found): boolean {
    if (!this.isIdle({ file, stats })) {
      this.leave(file.path);
      return false;
    }
    const freed = freedBy(stats);
    this.files.disk.removeFile(file.path);
    this.progress.add('spentBytes', -freed.bytes);
    this.progress.add('spentInodes', -freed.inodes);
    this.progress.add('namedBytes', -freed.bytes);
    return true;
  }

  private leave(path: string): void {
    if (this.files.plan.spec.ifExists === 'reuse') throw notReusableError(path);
    if (this.share.filesLeft++ < NAMED_FILES) this.share.leftPaths.push(path);
  }
}
