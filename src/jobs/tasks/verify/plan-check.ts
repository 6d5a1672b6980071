import { filesOfFill } from '../../../plans/fill.js';
import { PlanContent } from '../../../plans/plan-content.js';
import { assertSound, assertVolumeCount } from '../../../plans/plan-limits.js';
import { Plan } from '../../../plans/plan.js';
import type { JobRecord } from '../../records/record.js';
import type { JobFiles } from '../job-files.js';
import { Tally } from '../tally.js';

const SHOWN_FILES = 10;

export interface PlannedCheck {
  fields: Pick<JobRecord, 'resolved' | 'assets' | 'bytesTotal' | 'filesTotal'>;
  sample: { path: string; bytes: number }[];
}

/** Works out which files a job stands for, with no look at the disk. */
export async function planCheck(files: JobFiles): Promise<PlannedCheck> {
  const { engine } = files.context;
  const given = files.record.resolved;
  const resolved = given.spec.fill ? { ...given, filled: filesOfFill(given, engine) } : given;
  const plan = new Plan(resolved);
  assertSound(plan);
  assertVolumeCount(plan);
  const assets = await new PlanContent(plan, engine).check(files.yieldIfDue);
  const tally = new Tally(1);
  for (const { bytes, count } of plan.sizes()) {
    tally.addPlanned(bytes, count);
    await files.yieldIfDue();
  }
  return {
    fields: { resolved, assets, bytesTotal: tally.bytesTotal, filesTotal: tally.filesTotal },
    sample: plan.sample(SHOWN_FILES).map(({ path, bytes }) => ({ path, bytes })),
  };
}
