import type { Content, Engine, Recipe } from '../../content/engine.js';
import { BallastError, quote, within } from '../../errors.js';
import type { Group } from '../../plans/groups.js';
import { joinPath } from '../../plans/paths.js';
import { Plan, type PlannedFile } from '../../plans/plan.js';
import { type YieldIfDue, timeSlicer } from '../../runtime/time-slicer.js';
import type { Disk } from '../../volumes/files/disk.js';
import { partName } from '../../volumes/files/paths.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import type { JobRecord } from '../records/record.js';

/** What a task thread has for all its tasks. */
export interface ThreadContext {
  engine: Engine;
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
  readonly record: JobRecord;
  readonly mount: Mount;
  readonly isResumed: boolean;
  /** Every long loop awaits this, which is also where an aborted task ends. */
  readonly yieldIfDue: YieldIfDue;
  private readonly recipes = new Map<Group, Recipe>();

  constructor(
    readonly context: ThreadContext,
    readonly disk: Disk,
    { record, mount, isResumed = false }: TaskInput,
    readonly signal?: AbortSignal,
  ) {
    // A fill that has not been planned yet has no files.
    const resolved = record.order.spec.fill ? { filled: [], ...record.order } : record.order;
    [this.plan, this.record, this.mount, this.isResumed] = [new Plan(resolved), record, mount, isResumed];
    this.yieldIfDue = timeSlicer(signal);
  }

  /** The recipe of a group's files. If each has a needle of its own, it is that of the plan's last index. */
  recipe(group: Group): Recipe {
    if (!this.recipes.has(group))
      this.recipes.set(group, this.recipeWith(group, this.plan.needleOf(group, this.plan.total - 1)));
    return this.recipes.get(group)!;
  }

  content({ group, bytes, seed, needle }: PlannedFile): Content {
    return (needle === undefined ? this.recipe(group) : this.recipeWith(group, needle)).make({ bytes }, seed);
  }

  /** Where the file with this index lies until it is whole. */
  partPath(index: number): string {
    return joinPath(this.plan.resolved.directory, partName(this.record.id, index));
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
    const { assets } = this.context.engine;
    for (const [name, hash] of Object.entries(this.record.assets)) {
      const asset = assets.all.find(({ info }) => info.name === name);
      if ([asset?.info.hash, asset?.misread?.hash].includes(hash) || assets.isBuiltIn(name)) continue;
      throw new BallastError(
        'asset_changed',
        `The asset ${quote(name)} has ${asset ? 'changed' : 'gone'} since the job began, so its bytes would differ.`,
      );
    }
  }

  private recipeWith({ where, parameters }: Group, needle: string | undefined): Recipe {
    return within(where, () =>
      this.context.engine.recipe(needle === undefined ? parameters : { ...parameters, needle }),
    );
  }
}
