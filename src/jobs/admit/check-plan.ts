import { BallastError, quote, within } from '../../errors.js';
import type { Room } from '../../volumes/capacity/footprint.js';
import type { Offer } from '../../volumes/capacity/guard.js';
import { resolveFill } from './fill-plan.js';
import { type Order, parametersOf } from '../../plans/groups.js';
import { type Brief, Site, type Workshop } from '../files/job-files.js';
import { type Survey, survey } from './scan.js';

/** The paths that stand for a plan when it is compared with those of other jobs. */
const SAMPLE_FILES = 100;

export interface Assessment extends Survey {
  order: Order;
  assets: Record<string, string>;
  filesTotal: number;
  sample: { path: string; bytes: number }[];
}

/** Checks the options and sizes of every group, and gives the hashes of the assets that they use. */
function checkContent(site: Site): Record<string, string> {
  const assets = {};
  for (const group of site.plan.groups) {
    const recipe = site.recipe(group);
    within(group.where, () => [group.minBytes, group.maxBytes].forEach(recipe.checkSize));
    Object.assign(assets, recipe.assets);
  }
  return assets;
}

/** Refuses to go on with a job whose word lists or templates are not those that it began with. */
export function checkAssets({ record, workshop }: Site): void {
  for (const [name, hash] of Object.entries(record.assets ?? {})) {
    const asset = workshop.engine.assets.all.find(({ info }) => info.name === name);
    if (asset?.info.hash === hash || workshop.engine.assets.isBuiltIn(name)) continue;
    throw new BallastError(
      'asset_changed',
      `The asset ${quote(name)} has ${asset ? 'changed' : 'gone'} since the job began, so its bytes would differ.`,
    );
  }
}

/** Finds out all that is needed to accept a job or to resume it, and writes nothing. */
export async function assess(site: Site): Promise<Assessment> {
  const { plan } = site;
  plan.check();
  checkAssets(site);
  return {
    order: plan.order,
    assets: checkContent(site),
    filesTotal: plan.count,
    sample: plan.sample(SAMPLE_FILES).map(({ path, bytes }) => ({ path, bytes })),
    ...(await survey(site)),
  };
}

/** The order of a fill, with its target turned into files. */
export function planFill(workshop: Workshop, brief: Brief, offer: Offer, overhead: Room): Order {
  const { order } = brief.record;
  const recipe = within('content', () => workshop.engine.recipe(parametersOf(order.spec)));
  const oneFile = { ...order, filled: [{ size: 0, count: 1 }] };
  const site = new Site(workshop, { ...brief, record: { ...brief.record, order: oneFile } });
  const existingFolders = site.plan.folders.trunk.filter((folder) => site.lstat(folder)).length;
  const { filesystem } = brief.mount;
  return {
    ...order,
    filled: resolveFill(order, order.spec.fill!, { offer, filesystem, recipe, existingFolders, overhead }),
  };
}
