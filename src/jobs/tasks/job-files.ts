import type { Engine } from '../../content/engine.js';
import type { Renderers } from '../../content/parallel/renderers.js';
import { joinPath } from '../../plans/paths.js';
import { PlanContent, assertSameAssets } from '../../plans/plan-content.js';
import { Plan } from '../../plans/plan.js';
import { type YieldIfDue, timeSlicer } from '../../runtime/time-slicer.js';
import type { Disk } from '../../volumes/files/disk.js';
import { partName, stagingPrefix } from '../../volumes/files/paths.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import type { JobRecord } from '../records/record.js';

/** What a task thread has for all its tasks. */
export interface ThreadContext {
  engine: Engine;
  renderers: Renderers;
  /** How many cores a job may use. */
  cores: number;
  /** A thread's tasks share these, so none may leave anything in them across an await. */
  buffers: [Buffer, Buffer];
  /** The bytes written of each kind, in memory that all threads share. */
  bytesByKind: BigInt64Array;
}

/** What a task is told about a job. */
export interface TaskInput {
  record: JobRecord;
  mount: Mount;
  /** The job has written before, so what is at its paths may be its own files, changed since. */
  isResumed?: boolean;
}

/** One task's view of a job on its volume: which files there should be, what they hold, and the disk. */
export class JobFiles {
  readonly plan: Plan;
  readonly content: PlanContent;
  readonly record: JobRecord;
  readonly mount: Mount;
  readonly isResumed: boolean;
  /** Every long loop awaits this, which is also where an aborted task ends. */
  readonly yieldIfDue: YieldIfDue;

  constructor(
    readonly context: ThreadContext,
    readonly disk: Disk,
    { record, mount, isResumed = false }: TaskInput,
    readonly signal?: AbortSignal,
  ) {
    // A fill that has not been planned yet has no files.
    const resolved = record.resolved.spec.fill ? { filled: [], ...record.resolved } : record.resolved;
    this.plan = new Plan(resolved);
    this.record = record;
    this.mount = mount;
    this.isResumed = isResumed;
    this.content = new PlanContent(this.plan, context.engine);
    this.yieldIfDue = timeSlicer(signal);
  }

  /** Where the file with this index lies until it is whole. */
  partPath(index: number): string {
    return joinPath(this.plan.resolved.directory, partName(this.record.id, index));
  }

  stagingPath(index: number): string {
    return joinPath(this.plan.resolved.directory, `${stagingPrefix(this.record.id)}${index}.part`);
  }

  /** A path for a temporary file. It is removed with the job's parts if a crash leaves it. */
  get scratchPath(): string {
    return this.partPath(Number.MAX_SAFE_INTEGER);
  }

  /** The job's directory, or else the nearest folder above it that exists. */
  nearestFolder(): string {
    const names = this.plan.resolved.directory.split('/');
    while (names.length > 0 && !this.disk.hasFolder(names.join('/'))) names.pop();
    return names.join('/') || '.';
  }

  /** Refuses to go on with a job whose word lists or templates are not those that it began with. */
  assertSameAssets(): void {
    assertSameAssets(this.context.engine.assets, this.record.assets, 'the job began');
  }
}
