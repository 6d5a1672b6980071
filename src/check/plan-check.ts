import type { Engine } from '../content/engine.js';
import { BallastError } from '../errors.js';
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

/** The plan of a job whose files can all be made. */
export async function checkedPlan(
  given: ResolvedSpec,
  engine: Engine,
  yieldIfDue: YieldIfDue,
): Promise<{ plan: Plan; assets: AssetHashes }> {
  const plan = new Plan(given.spec.fill ? { ...given, filled: filesOfFill(given, engine) } : given);
  assertSound(plan);
  assertVolumeCount(plan);
  return { plan, assets: await finishInSlices(new PlanContent(plan, engine).check(), yieldIfDue) };
}

/** Works out which files a job stands for, with no look at the disk. It takes the first of these that can be made. */
export async function planCheck(
  [given, ...others]: ResolvedSpec[],
  engine: Engine,
  yieldIfDue: YieldIfDue,
): Promise<PlannedCheck> {
  try {
    const { plan, assets } = await checkedPlan(given!, engine, yieldIfDue);
    return { resolved: plan.resolved, assets, ...(await totalsOf(plan, yieldIfDue)) };
  } catch (error) {
    if (!(error instanceof BallastError) || others.length === 0) throw error;
    return planCheck(others, engine, yieldIfDue).catch(() => Promise.reject(error));
  }
}

async function totalsOf(
  plan: Plan,
  yieldIfDue: YieldIfDue,
): Promise<Omit<PlannedCheck, 'resolved' | 'assets'>> {
  let [bytesTotal, filesTotal] = [0, 0];
  for (const { bytes, count } of plan.sizes()) {
    bytesTotal += count * bytes;
    filesTotal += count;
    await yieldIfDue();
  }
  const sample = plan.sample(SHOWN_FILES).map(({ path, bytes }) => ({ path, bytes }));
  return { bytesTotal, filesTotal, sample };
}
