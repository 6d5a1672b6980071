import type { Engine } from '../content/engine.js';
import { filesOfFill } from '../plans/fill.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { type AssetHashes, PlanContent } from '../plans/plan-content.js';
import { assertSound, assertVolumeCount } from '../plans/plan-limits.js';
import { Plan } from '../plans/plan.js';
import { finishInSlices } from '../runtime/steps.js';
import type { YieldIfDue } from '../runtime/time-slicer.js';

const SHOWN_FILES = 10;

export interface PlannedCheck {
  resolved: ResolvedSpec;
  assets: AssetHashes;
  bytesTotal: number;
  filesTotal: number;
  sample: { path: string; bytes: number }[];
}

/** Works out which files a job stands for, with no look at the disk. */
export async function planCheck(
  given: ResolvedSpec,
  engine: Engine,
  yieldIfDue: YieldIfDue,
): Promise<PlannedCheck> {
  const resolved = given.spec.fill ? { ...given, filled: filesOfFill(given, engine) } : given;
  const plan = new Plan(resolved);
  assertSound(plan);
  assertVolumeCount(plan);
  const assets = await finishInSlices(new PlanContent(plan, engine).check(), yieldIfDue);
  let [bytesTotal, filesTotal] = [0, 0];
  for (const { bytes, count } of plan.sizes()) {
    bytesTotal += count * bytes;
    filesTotal += count;
    await yieldIfDue();
  }
  const sample = plan.sample(SHOWN_FILES).map(({ path, bytes }) => ({ path, bytes }));
  return { resolved, assets, bytesTotal, filesTotal, sample };
}
