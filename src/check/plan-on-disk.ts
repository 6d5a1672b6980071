import type { Engine } from '../content/engine.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { PlanContent } from '../plans/plan-content.js';
import { Plan } from '../plans/plan.js';
import { type YieldIfDue, timeSlicer } from '../runtime/time-slicer.js';
import { KB } from '../units/size.js';
import type { Disk } from '../volumes/files/disk.js';

/** It fits the processor's second cache, where the kernel's copy finds it. */
const CHUNK_BYTES = 256 * KB;

/** What a thread has for all its tasks. */
export interface Workspace {
  engine: Engine;
  /** The tasks share these, so none may leave anything in them across an await. */
  buffers: [Buffer, Buffer];
}

export function workspaceFor(engine: Engine): Workspace {
  return { engine, buffers: [Buffer.allocUnsafeSlow(CHUNK_BYTES), Buffer.allocUnsafeSlow(CHUNK_BYTES)] };
}

/** One task's view of a plan: which files there should be, what they hold, and the disk. */
export class PlanOnDisk<Context extends Workspace = Workspace> {
  readonly plan: Plan;
  readonly content: PlanContent;
  /** Every long loop awaits this, which is also where an aborted task ends. */
  readonly yieldIfDue: YieldIfDue;

  constructor(
    readonly context: Context,
    readonly disk: Disk,
    resolved: ResolvedSpec,
    readonly signal?: AbortSignal,
  ) {
    this.plan = new Plan(resolved);
    this.content = new PlanContent(this.plan, context.engine);
    this.yieldIfDue = timeSlicer(signal);
  }
}
