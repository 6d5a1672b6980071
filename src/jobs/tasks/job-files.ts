import type { CheckRequest } from '../../check/copy.js';
import { PlanOnDisk, type Workspace } from '../../check/plan-on-disk.js';
import type { Renderers } from '../../content/parallel/renderers.js';
import { joinPath } from '../../plans/paths.js';
import { assertSameAssets } from '../../plans/plan-content.js';
import type { Disk } from '../../volumes/files/disk.js';
import { partName, stagingPrefix } from '../../volumes/files/paths.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import type { JobRecord } from '../records/record.js';

/** What a task thread has for all its tasks. */
export interface ThreadContext extends Workspace {
  renderers: Renderers;
  /** How many cores a job may use. */
  cores: number;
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

/** A check of a job's files where it wrote them has that job's record, which tells which of them it skipped. */
export interface JobCheckRequest extends CheckRequest {
  writer?: JobRecord;
}

/** One task's view of a job on its volume. */
export class JobFiles extends PlanOnDisk<ThreadContext> {
  readonly record: JobRecord;
  readonly mount: Mount;
  readonly isResumed: boolean;

  constructor(
    context: ThreadContext,
    disk: Disk,
    { record, mount, isResumed = false }: TaskInput,
    signal?: AbortSignal,
  ) {
    // A fill that has not been planned yet has no files.
    super(
      context,
      disk,
      record.resolved.spec.fill ? { filled: [], ...record.resolved } : record.resolved,
      signal,
    );
    this.record = record;
    this.mount = mount;
    this.isResumed = isResumed;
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
