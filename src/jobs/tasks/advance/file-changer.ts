import type { Schemas } from '../../../api/schemas.js';
import type { PlannedFile } from '../../../plans/planned-file.js';
import { roundUp } from '../../../units/size.js';
import { ignoringErrno } from '../../../volumes/failures.js';
import { PartFile } from '../../../volumes/files/part-file.js';
import type { Progress } from '../../records/progress.js';
import { freedBy } from '../cost.js';
import type { Assignment, Assigner } from '../file-writer.js';
import type { JobFiles } from '../job-files.js';
import { isIntact, isUnchanged, mark, notReusableError } from '../ownership.js';
import { compareFile } from '../../../check/read-back.js';
import { type Found, historyAt, presenceOf, stepFrom } from './steps.js';

const NAMED_FILES = 3;
const OWNER_MAY_WRITE = 0o200;

/** What one thread has done for an advance. A file that an earlier run got to counts too. */
export interface AdvanceShare {
  changed: Schemas['Changed'];
  /** How many files it left alone, because someone else has changed them, and the first few. */
  filesLeft: number;
  leftPaths: string[];
}

/** Takes files from an earlier generation to the job's own. What has to be written, it leaves to a `FileWriter`. */
export class FileChanger implements Assigner {
  readonly share: AdvanceShare = {
    changed: { add: 0, modify: 0, append: 0, rename: 0, touch: 0, delete: 0, newBytes: 0 },
    filesLeft: 0,
    leftPaths: [],
  };

  /** With `isSettled`, the files that no step changes are known to be there. */
  constructor(
    private readonly files: JobFiles,
    private readonly progress: Progress,
    private readonly isSettled: boolean,
  ) {}

  async assign(position: number): Promise<Assignment | undefined> {
    const { files } = this;
    const { plan, record } = files;
    if (this.isSettled && !plan.historyOf(plan.indexAt(position), record.advancingFrom)) return undefined;
    const history = historyAt(files, position);
    const { change, before, now, former } = history;
    if (former.length > 0) files.disk.assertFolder(former[0]!.file.folder);
    const { isDone, earlier, foreign } = presenceOf(files, history);
    const intact: Found[] = [];
    for (const found of earlier) {
      // An edit can keep a file's size and time, so a file is read whole before anything is done to it.
      if (await isIntact(files, found.file, found.stats)) intact.push(found);
      else foreign.push(found.file.path);
    }
    const isBlocked = now ? foreign.includes(now.path) : foreign.length > 0;
    for (const path of foreign) {
      if (path === now?.path) this.onTaken(now);
      else this.leave(path);
    }
    const source = now && !isDone && !isBlocked ? intact.shift() : undefined;
    for (const found of intact) this.remove(found);
    const assignment =
      !now || isDone || isBlocked ? undefined : source ? await this.change(source, now) : { file: now };
    if (change && !isBlocked) {
      this.share.changed[change]++;
      this.share.changed.newBytes += now ? await this.newBytesOf(before, now) : 0;
    }
    return assignment;
  }

  replaces({ file, replaced }: Assignment): boolean {
    return replaced !== undefined && isUnchanged(replaced, this.files.disk.stat(file.path));
  }

  onTaken(file: PlannedFile): void {
    this.progress.add('filesSkipped', 1);
    this.progress.add('bytesSkipped', file.bytes);
    this.leave(file.path);
  }

  private async change(source: Found, now: PlannedFile): Promise<Assignment | undefined> {
    const { disk, record, plan } = this.files;
    const step = stepFrom(source, now);
    if (step === 'replace') {
      if (source.file.path === now.path) return { file: now, replaced: source.stats };
      this.remove(source);
      return { file: now };
    }
    if (step === 'extend') {
      const part = this.files.partPath(now.index);
      disk.moveFile(source.file.path, part, true);
      this.progress.add('namedBytes', -freedBy(source.stats).bytes);
      if (!(source.stats.mode & OWNER_MAY_WRITE)) {
        const open = disk.openAttributes(part);
        ignoringErrno(() => open.setMode(source.stats.mode | OWNER_MAY_WRITE));
        await open.close();
      }
      return { file: now, hasPart: true };
    }
    if (step === 'touch') {
      const open = disk.openAttributes(now.path);
      try {
        mark(record, now, open);
        await PartFile.finish([open], plan.spec.sync ?? true);
      } finally {
        await open.close();
      }
    } else if (!disk.moveFile(source.file.path, now.path, false)) {
      this.remove(source);
      this.onTaken(now);
      return undefined;
    }
    this.progress.add('filesWritten', 1);
    this.progress.add('bytesWritten', now.bytes);
    this.progress.add('bytesOnDisk', roundUp(now.bytes, this.files.mount.filesystem.unitBytes));
    return undefined;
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

  private remove({ file, stats }: Found): void {
    const freed = freedBy(stats);
    this.files.disk.removeFile(file.path);
    this.progress.add('spentBytes', -freed.bytes);
    this.progress.add('spentInodes', -freed.inodes);
    this.progress.add('namedBytes', -freed.bytes);
  }

  private leave(path: string): void {
    if (this.files.plan.spec.ifExists === 'reuse') throw notReusableError(path);
    if (this.share.filesLeft++ < NAMED_FILES) this.share.leftPaths.push(path);
  }
}
