import { type Stats, fstatSync, ftruncateSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Content } from '../../content/engine.js';
import { KINDS } from '../../content/registry.js';
import { errnoOf } from '../../errors.js';
import { Pacer } from '../../runtime/pacer.js';
import { MB, roundUp } from '../../units/size.js';
import { fileFootprint } from '../../volumes/capacity/footprint.js';
import { PartFile, fileExistsError } from '../../volumes/files/part-file.js';
import { assertNoSymlinks, partName } from '../../plans/paths.js';
import { ReserveCheck } from '../../volumes/capacity/reserve-check.js';
import { joinPath } from '../../plans/folders.js';
import type { PlannedFile } from '../../plans/plan.js';
import type { Progress } from '../records/progress.js';
import { rateOf } from '../../plans/job-spec.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import { readBack } from '../files/read-back.js';
import type { JobFiles } from '../files/job-files.js';
import { type Survey, freedBy } from '../admit/scan.js';

/** Small files are synced together, so that the filesystem can commit them in one go. */
const BATCH_FILES = 32;
const SMALL_BYTES = MB;
const PACE_TICK_MS = 50;

export type WriteOptions = Pick<Survey, 'parts' | 'isOccupied'> & {
  reserveBytes: number;
  oneAtATime: boolean;
};

/** A file on its way to its final name. */
interface PendingFile {
  file: PlannedFile;
  part: PartFile;
  writtenBytes: number;
  replaced: Stats | undefined;
}

/** One thread's share of a job. It takes the next file of the plan until there is none, or the job halts. */
export class FileWriter {
  private readonly drafts: PendingFile[] = [];
  private readonly yieldIfDue = timeSlicer();
  private readonly watch: ReserveCheck;
  private readonly pacer: Pacer | undefined;

  constructor(
    private readonly jobFiles: JobFiles,
    private readonly progress: Progress,
    private readonly options: WriteOptions,
  ) {
    const rate = rateOf(jobFiles.plan.resolved.spec);
    this.pacer = rate === undefined ? undefined : new Pacer(rate);
    this.watch = new ReserveCheck(jobFiles.mount, options.reserveBytes, jobFiles.context.turn);
  }

  async run(): Promise<void> {
    const { jobFiles, progress, drafts } = this;
    try {
      while (!progress.halt) {
        const position = progress.add('cursor', 1);
        if (position >= jobFiles.plan.count) break;
        const file = jobFiles.plan.file(position);
        const alone = this.options.oneAtATime || file.bytes > SMALL_BYTES;
        if (alone) await this.publish();
        await this.write(file);
        if (alone || drafts.length === BATCH_FILES) await this.publish();
        await this.yieldIfDue();
      }
      await this.publish();
    } finally {
      for (const draft of drafts) await this.drop(draft, progress.halt === 'pause');
    }
  }

  private async write(file: PlannedFile): Promise<void> {
    const { jobFiles, progress, pacer } = this;
    const replaced = this.options.isOccupied ? jobFiles.lstat(file.path) : undefined;
    if (replaced && jobFiles.wrote(file, replaced)) return;
    if (replaced && jobFiles.plan.resolved.spec.ifExists !== 'overwrite') return this.meet(file);

    const content = jobFiles.content(file);
    const draft = await this.open(file, content, replaced);
    const [buffer] = jobFiles.context.buffers;
    const chunkBytes = Math.min(buffer.length, pacer?.sliceBytes(PACE_TICK_MS) ?? Infinity);
    const kind = KINDS.findIndex(({ name }) => name === content.kind);
    while (draft.writtenBytes < file.bytes && !progress.halt) {
      const [start, end] = [draft.writtenBytes, Math.min(file.bytes, draft.writtenBytes + chunkBytes)];
      const waitMs = pacer?.waitMs(end - start);
      if (waitMs) await sleep(waitMs);
      await this.watch.allow(this.footprint(end) - this.footprint(start), () => {
        const chunk = buffer.subarray(0, end - start);
        content.fill(chunk, start);
        draft.part.write(chunk, start);
      });
      progress.add('spentBytes', this.footprint(end) - this.footprint(start));
      Atomics.add(jobFiles.context.bytesByKind, kind, BigInt(end - start));
      this.count(draft, end);
      await draft.part.keepFlushing();
      await this.yieldIfDue();
    }
  }

  /** Starts a file, or goes on from the part of it that an earlier run got right. */
  private async open(file: PlannedFile, content: Content, replaced: Stats | undefined): Promise<PendingFile> {
    const { jobFiles, progress } = this;
    const { directory } = jobFiles.plan.resolved;
    if (this.drafts.length === 0) assertNoSymlinks(jobFiles.absolute(directory));
    const path = jobFiles.absolute(joinPath(directory, partName(jobFiles.record.id, file.index)));
    const begun = this.options.parts.includes(file.index);
    const draft = {
      file,
      part: begun ? new PartFile(path, true) : await create(path),
      writtenBytes: 0,
      replaced,
    };
    this.drafts.push(draft);
    if (!begun) {
      progress.add('spentInodes', 1);
      progress.add('spentBytes', this.footprint(0));
      return draft;
    }
    // After a power cut, a file's length says nothing about its data.
    const { fd } = draft.part;
    const difference = await readBack(jobFiles.context, fd, content, () => !progress.halt);
    if (progress.halt) return draft;
    const rightBytes = difference?.firstMismatch ?? file.bytes;
    progress.add('spentBytes', this.footprint(rightBytes) - this.footprint(fstatSync(fd).size));
    ftruncateSync(fd, rightBytes);
    this.count(draft, rightBytes);
    return draft;
  }

  /** Gives the whole files their names, once their data is safe. */
  private async publish(): Promise<void> {
    const { jobFiles, progress, drafts } = this;
    const { sync = true, ifExists } = jobFiles.plan.resolved.spec;
    const whole = drafts.filter(({ file, writtenBytes }) => writtenBytes === file.bytes);
    // Half a microsecond keeps the stamp from being rounded down.
    const finished = whole.map(({ part }) => part.finish(sync, (jobFiles.record.stamp + 0.5) / 1e6));
    await Promise.allSettled(finished);
    await Promise.all(finished);
    for (const folder of new Set(whole.map(({ file }) => file.folder)))
      assertNoSymlinks(jobFiles.absolute(folder));
    for (const draft of whole) {
      const { file, part, replaced } = draft;
      const isNamed = part.publish(jobFiles.absolute(file.path), ifExists === 'overwrite');
      drafts.splice(drafts.indexOf(draft), 1);
      if (!isNamed) {
        await this.drop(draft, false);
        this.meet(file);
        continue;
      }
      const freed = freedBy(replaced);
      progress.add('filesWritten', 1);
      progress.add('spentBytes', -freed.bytes);
      progress.add('spentInodes', -freed.inodes);
      progress.add('namedBytes', this.footprint(file.bytes) - freed.bytes);
    }
  }

  /** Deals with someone else's file at a planned path. */
  private meet(file: PlannedFile): void {
    if (this.jobFiles.plan.resolved.spec.ifExists !== 'skip') {
      throw fileExistsError(file.path, 'Something else made it while the job ran.');
    }
    this.progress.add('filesSkipped', 1);
    this.progress.add('bytesSkipped', file.bytes);
  }

  private async drop(draft: PendingFile, keep: boolean): Promise<void> {
    await (keep ? draft.part.close() : draft.part.discard()).catch(() => undefined);
    if (!keep) this.count(draft, 0);
  }

  private count(draft: PendingFile, writtenBytes: number): void {
    const { unitBytes } = this.jobFiles.mount.filesystem;
    this.progress.add('bytesWritten', writtenBytes - draft.writtenBytes);
    this.progress.add(
      'bytesOnDisk',
      roundUp(writtenBytes, unitBytes) - roundUp(draft.writtenBytes, unitBytes),
    );
    draft.writtenBytes = writtenBytes;
  }

  private footprint(bytes: number): number {
    return fileFootprint(this.jobFiles.mount.filesystem, bytes);
  }
}

/** On tmpfs, another lane's link takes an inode for a moment, and it may be the last one. */
async function create(path: string): Promise<PartFile> {
  for (let tries = 1; ; tries++) {
    try {
      return new PartFile(path);
    } catch (error) {
      if (errnoOf(error) !== 'ENOSPC' || tries === 5) throw error;
      await sleep(20);
    }
  }
}
