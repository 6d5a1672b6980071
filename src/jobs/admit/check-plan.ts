import { BallastError, quote, within } from '../../errors.js';
import type { Room } from '../../volumes/capacity/footprint.js';
import type { Offer } from '../../volumes/capacity/guard.js';
import { resolveFill } from './fill-plan.js';
import { type ResolvedSpec, parametersOf } from '../../plans/groups.js';
import { type TaskInput, JobFiles, type ThreadContext } from '../files/job-files.js';
import { type Survey, survey } from './scan.js';

/** The paths that stand for a plan when it is compared with those of other jobs. */
const SAMPLE_FILES = 100;

export interface Assessment extends Survey {
  order: ResolvedSpec;
  assets: Record<string, string>;
  filesTotal: number;
  sample: { path: string; bytes: number }[];
}

/** Checks the options and sizes of every group, and gives the hashes of the assets that they use. */
function checkContent(jobFiles: JobFiles): Record<string, string> {
  const assets = {};
  for (const group of jobFiles.plan.groups) {
    const recipe = jobFiles.recipe(group);
    within(group.where, () => [group.minBytes, group.maxBytes].forEach(recipe.checkSize));
    Object.assign(assets, recipe.assets);
  }
  return assets;
}

/** Refuses to go on with a job whose word lists or templates are not those that it began with. */
export function checkAssets({ record, context }: JobFiles): void {
  for (const [name, hash] of Object.entries(record.assets ?? {})) {
    const asset = context.engine.assets.all.find(({ info }) => info.name === name);
    if (asset?.info.hash === hash || context.engine.assets.isBuiltIn(name)) continue;
    throw new BallastError(
      'asset_changed',
      `The asset ${quote(name)} has ${asset ? 'changed' : 'gone'} since the job began, so its bytes would differ.`,
    );
  }
}

/** Finds out all that is needed to accept a job or to resume it, and writes nothing. */
export async function assess(jobFiles: JobFiles): Promise<Assessment> {
  const { plan } = jobFiles;
  plan.check();
  checkAssets(jobFiles);
  return {
    order: plan.resolved,
    assets: checkContent(jobFiles),
    filesTotal: plan.count,
    sample: plan.sample(SAMPLE_FILES).map(({ path, bytes }) => ({ path, bytes })),
    ...(await survey(jobFiles)),
  };
}

/** The order of a fill, with its target turned into files. */
export function planFill(
  context: ThreadContext,
  input: TaskInput,
  offer: Offer,
  overhead: Room,
): ResolvedSpec {
  const { order } = input.record;
  const recipe = within('content', () => context.engine.recipe(parametersOf(order.spec)));
  const oneFile = { ...order, filled: [{ size: 0, count: 1 }] };
  const jobFiles = new JobFiles(context, { ...input, record: { ...input.record, order: oneFile } });
  const existingFolders = jobFiles.plan.folders.trunk.filter((folder) => jobFiles.lstat(folder)).length;
  const { filesystem } = input.mount;
  return {
    ...order,
    filled: resolveFill(order, order.spec.fill!, { offer, filesystem, recipe, existingFolders, overhead }),
  };
}
