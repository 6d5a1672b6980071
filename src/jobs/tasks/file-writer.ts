import type { Stats } from 'node:fs';
import { PARALLEL_FROM_BYTES } from '../../content/parallel/render.js';
import type { Content } from '../../content/recipe.js';
import { modeOf } from '../../plans/attributes.js';
import type { PlannedFile } from '../../plans/planned-file.js';
import { GB, MB, roundUp } from '../../units/size.js';
import { fileFootprint } from '../../volumes/capacity/footprint.js';
import { needsSizeFirst } from '../../volumes/files/disk.js';
import { PartFile } from '../../volumes/files/part-file.js';
import type { Progress } from '../records/progress.js';
import { freedBy } from './cost.js';
import type { JobFiles } from './job-files.js';
import type { WriteLimits } from './make-folders.js';
import { allocatesFile, createPart, resumePart } from './open-part.js';
import { mark, writeSpanOf } from './ownership.js';
import type { Scan } from './scan.js';
import { Staging } from './staging.js';
import { WriteGate, kindIndexOf } from './write-gate.js';

/** Small files are synced together, so that the filesystem can commit them in one go. */
const BATCH_FILES = 32;
const SMALL_BYTES = MB;
/** The most that is allocated in one step, between which a job can be stopped. */
const ALLOCATE_BYTES = GB;
const PACE_TICK_MS = 50;

export type WriteOptions = Pick<Scan, 'parts'> & WriteLimits & { oneAtATime: boolean };

/** A file that has to be written. */
export interface Assignment {
  file: PlannedFile;
  /** What is at its path, and goes once the file is whole. */
  replaced?: Stats;
  /** It is called once the file has its name. */
  onNamed?: () => void;
}

/** Tells a writer which files to write, and what to do about others at their paths. */
export interface Assigner {
  assign(position: number, gate: WriteGate): Assignment | undefined | Promise<Assignment | undefined>;
  /** Whether the whole file may now take the place of what is at its path. */
  replaces(assignment: Assignment): boolean;
  /** Deals with someone else's file at a planned path. */
  onTaken(file: PlannedFile): void | Promise<void>;
}

/** A file on its way to its final name. */
interface PendingFile extends Assignment {
  part: PartFile;
  writtenBytes: number;
  kindIndex: number;
}

/**
 * One thread's share of a job. It takes the next file of the plan until there is none. If it is stopped or fails, its
 * parts stay: the next run goes on from them, or the job's clean-up removes them.
 */
export class FileWriter {
  private readonly batch: PendingFile[] = [];
  private readonly gate: WriteGate;
  private readonly staging: Staging;

  constructor(
    private readonly files: JobFiles,
    private readonly progress: Progress,
    private readonly options: WriteOptions,
    private readonly assigner: Assigner,
  ) {
    this.gate = new WriteGate(files, progress, options);
    this.staging = new Staging(files, options.reserve);
  }

  async run(): Promise<void> {
    const { files, progress, batch } = this;
    progress.add('writers', 1);
    try {
      for (const position of progress.take('cursor', files.plan.ordinaryCount)) {
        await files.yieldIfDue();
        const assignment = await this.assigner.assign(position, this.gate);
        if (!assignment) continue;
        const alone = this.options.oneAtATime || assignment.file.bytes > SMALL_BYTES;
        if (alone) await this.finishBatches();
        await this.write(assignment);
        const isFull = batch.length === BATCH_FILES;
        if (alone || isFull) await this.publish();
        if (isFull) this.staging.prepare(assignment.file.index);
      }
      await this.finishBatches();
    } finally {
      progress.add('writers', -1);
      for (const pending of batch) {
        await pending.part.close().catch(() => undefined);
        progress.add('leftInPartsBytes', pending.writtenBytes);
        this.count(pending, 0);
      }
    }
  }

  private async finishBatches(): Promise<void> {
    await this.publish();
    this.staging.remove();
  }

  private async write(assignment: Assignment): Promise<void> {
    const { files } = this;
    const { pacer } = this.gate;
    const { file } = assignment;
    const { buffers, renderers } = files.context;
    const content = files.content.of(file);
    const pending = await this.open(assignment, content);
    const { part } = pending;
    if (allocatesFile(files, file)) {
      while (pending.writtenBytes < file.bytes)
        await this.grow(pending, ALLOCATE_BYTES, (start, length) => part.allocate(start, length));
    } else if (!pacer && renderers.isFree && file.bytes - pending.writtenBytes >= PARALLEL_FROM_BYTES) {
      for await (const chunk of renderers.chunksOf(content, pending.writtenBytes, () => this.spareCores()))
        await this.grow(pending, chunk.length, (start) => part.write(chunk, start));
    } else {
      const chunkBytes = Math.min(buffers[0].length, pacer?.sliceBytes(PACE_TICK_MS) ?? Infinity);
      while (pending.writtenBytes < file.bytes) {
        await this.grow(pending, chunkBytes, (start, length) => {
          const chunk = buffers[0].subarray(0, length);
          content.fill(chunk, start);
          part.write(chunk, start);
        });
      }
    }
  }

  /** Has `put` add up to `bytes` to a file, within the rate and the reserve. */
  private async grow(
    pending: PendingFile,
    bytes: number,
    put: (start: number, length: number) => void,
  ): Promise<void> {
    const start = pending.writtenBytes;
    const end = Math.min(pending.file.bytes, start + bytes);
    const spentBytes = this.footprint(end) - this.footprint(start);
    await this.gate.pass(pending.kindIndex, end - start, spentBytes, () => put(start, end - start));
    this.count(pending, end);
    await pending.part.keepFlushing();
    await this.files.yieldIfDue();
  }

  /** This writer's share of the cores that no writer of the job uses. */
  private spareCores(): number {
    return Math.floor(this.files.context.cores / this.progress.get('writers')) - 1;
  }

  /** Starts a file, or goes on from the part of it that an earlier run got right. */
  private async open({ file, replaced, onNamed }: Assignment, content: Content): Promise<PendingFile> {
    const { files, progress } = this;
    this.gate.watch.assertInPlace();
    const left = this.options.parts.includes(file.index)
      ? freedBy(files.disk.stat(files.partPath(file.index)))
      : undefined;
    const resumed = left && (await resumePart(files, file, content));
    if (!resumed) await this.gate.reserve.allowInode();
    const pending = {
      file,
      part:
        resumed?.part ??
        this.staging.openPart(this.batch.length) ??
        (await createPart(files, files.partPath(file.index))),
      writtenBytes: 0,
      kindIndex: kindIndexOf(content),
      replaced,
      onNamed,
    };
    this.batch.push(pending);
    this.count(pending, resumed?.rightBytes ?? 0);
    progress.add('spentInodes', left ? 0 : 1);
    progress.add('spentBytes', this.footprint(pending.writtenBytes) - (left?.bytes ?? 0));
    if (needsSizeFirst(files.mount, file.bytes)) pending.part.resize(file.bytes);
    return pending;
  }

  /** Gives the files of the batch their names, once their data is safe. */
  private async publish(): Promise<void> {
    const { files, progress, batch } = this;
    const { resolved } = files.record;
    const writeSpan = writeSpanOf(files);
    const mode = modeOf(resolved.spec);
    for (const { part, file } of batch) {
      if (!writeSpan) mark(files.record, file, part);
      if (mode !== undefined) part.setMode(mode);
    }
    await PartFile.finish(
      batch.map(({ part }) => part),
      resolved.spec.sync ?? true,
    );
    if (batch.length > 0) this.gate.watch.assertInPlace();
    const named: string[] = [];
    for (const { file, part, replaced } of [...batch]) {
      const isNamed = part.publish(file.path, this.assigner.replaces({ file, replaced }));
      const pending = batch.shift()!;
      if (!isNamed) {
        await part.discard();
        this.count(pending, 0);
        await this.assigner.onTaken(file);
        continue;
      }
      named.push(file.path);
      pending.onNamed?.();
      const freed = freedBy(replaced);
      progress.add('filesWritten', 1);
      progress.add('spentBytes', -freed.bytes);
      progress.add('spentInodes', -freed.inodes);
      progress.add('namedBytes', this.footprint(file.bytes) - freed.bytes);
    }
    // zfs-fuse would cache the blocks that a file has before its commit, and show those to du and the quota from then on.
    if (files.mount.identity.type === 'fuse.zfs') return;
    for (const path of new Set([named[0], named.at(-1)])) {
      const stats = path === undefined ? undefined : files.disk.stat(path);
      if (stats) progress.noteNamed(stats.ctimeMs);
    }
  }

  private count(pending: PendingFile, writtenBytes: number): void {
    const { unitBytes } = this.files.mount.filesystem;
    this.progress.add('bytesWritten', writtenBytes - pending.writtenBytes);
    this.progress.add(
      'bytesOnDisk',
      roundUp(writtenBytes, unitBytes) - roundUp(pending.writtenBytes, unitBytes),
    );
    pending.writtenBytes = writtenBytes;
  }

  private footprint(bytes: number): number {
    return fileFootprint(this.files.mount.filesystem, bytes);
  }
}
