import { type Stats, closeSync, lstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { Content, Engine, Recipe } from '../../content/engine.js';
import { errnoOf, within } from '../../errors.js';
import { isUnlinked } from '../../plans/paths.js';
import type { Mount } from '../../volumes/volume.js';
import type { Group } from '../../plans/groups.js';
import { Plan, type PlannedFile } from '../../plans/plan.js';
import type { JobRecord } from '../records/record.js';

/** What a writer thread has for all its tasks. */
export interface ThreadContext {
  engine: Engine;
  /** Tasks take turns on a thread, so none may leave anything in these across an await. */
  buffers: [Buffer, Buffer];
  /** Shared by all threads: the bytes written of each kind, and the lock for writing near a reserve. */
  bytesByKind: BigInt64Array;
  turn: Int32Array;
}

/** What a task is told about a job. */
export interface TaskInput {
  record: Pick<JobRecord, 'id' | 'order' | 'stamp'> & Partial<JobRecord>;
  mount: Mount;
}

/** FAT keeps times in steps of two seconds. */
const COARSE_TIME_MS = 2000;
const COMPARED_BYTES = 65_536;

/** A job on its volume: where its files are, what they hold, and which of those on disk it wrote. */
export class JobFiles {
  readonly plan: Plan;
  readonly record: TaskInput['record'];
  readonly mount: Mount;
  private readonly recipes = new Map<Group, Recipe>();

  constructor(
    readonly context: ThreadContext,
    { record, mount }: TaskInput,
  ) {
    [this.plan, this.record, this.mount] = [new Plan(record.order), record, mount];
  }

  /** The absolute form of a path from the volume's root. */
  absolute(path: string): string {
    return path === '.' || this.mount.root === '/'
      ? join(this.mount.root, path)
      : `${this.mount.root}/${path}`;
  }

  /** What is at a path, without following a link. */
  lstat(path: string): Stats | undefined {
    try {
      return lstatSync(this.absolute(path), { throwIfNoEntry: false });
    } catch (error) {
      if (errnoOf(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  }

  /** Whether a folder is there, and is not reached by a symbolic link. */
  isReachable(folder: string): boolean {
    return isUnlinked(this.absolute(folder));
  }

  recipe(group: Group): Recipe {
    if (!this.recipes.has(group)) {
      this.recipes.set(
        group,
        within(group.where, () => this.context.engine.recipe(group.parameters)),
      );
    }
    return this.recipes.get(group)!;
  }

  content({ group, bytes, seed }: PlannedFile): Content {
    return this.recipe(group).make({ bytes }, seed);
  }

  /**
   * Whether the job wrote this file, and nobody has changed it since. Its files carry the job's stamp as their
   * modification time. Where the filesystem rounds that time, the start of the content must match too.
   */
  wrote(file: PlannedFile, stats: Stats): boolean {
    if (!stats.isFile() || stats.size !== file.bytes) return false;
    const stampMs = this.record.stamp / 1000;
    const errorMs = Math.abs(stats.mtimeMs - stampMs);
    if (errorMs < 0.0015) return true;
    const stepMs = stats.mtimeMs % 1000 === 0 ? COARSE_TIME_MS : stats.mtimeMs % 10 === 0 ? 10 : 0;
    return errorMs < stepMs && this.startsRight(file);
  }

  /** Whether the job met this file and left it, as far as the file's times tell. */
  skipped(file: PlannedFile, stats: Stats | undefined): boolean {
    const { counts, createdAt, finishedAt, order } = this.record;
    if (!stats || order.spec.ifExists !== 'skip' || (finishedAt && counts?.filesSkipped === 0)) return false;
    if (this.wrote(file, stats)) return false;
    const { ctimeMs, birthtimeMs } = stats;
    const isOlder = birthtimeMs > 0 && birthtimeMs < Date.parse(createdAt ?? '') - COARSE_TIME_MS;
    return !finishedAt || isOlder || ctimeMs <= Date.parse(finishedAt);
  }

  private startsRight(file: PlannedFile): boolean {
    const length = Math.min(file.bytes, COMPARED_BYTES);
    const [found, expected] = this.context.buffers.map((buffer) => buffer.subarray(0, length));
    this.content(file).fill(expected!, 0);
    const fd = openSync(this.absolute(file.path), 'r');
    try {
      return readSync(fd, found!, 0, length, 0) === length && found!.equals(expected!);
    } finally {
      closeSync(fd);
    }
  }
}
