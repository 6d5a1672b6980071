import { within } from '../../errors.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { assertFileSize, assertNames } from '../../volumes/files/limits.js';
import type { JobFiles } from '../files/job-files.js';
import { type Scan, scan } from './scan.js';

/** So many paths stand for a plan when it is compared with those of other jobs. */
const SAMPLE_FILES = 100;

export interface CheckedPlan extends Scan {
  assets: Record<string, string>;
  filesTotal: number;
  sample: { path: string; bytes: number }[];
}

/** Checks the options and sizes of every group, and gives the hashes of the assets that they use. */
function checkContent(files: JobFiles): Record<string, string> {
  const assets = {};
  for (const group of files.plan.groups) {
    const recipe = files.recipe(group);
    within(group.where, () => {
      [group.minBytes, group.maxBytes].forEach(recipe.checkSize);
      assertFileSize(files.mount, group.maxBytes);
    });
    Object.assign(assets, recipe.assets);
  }
  return assets;
}

/** Finds out all that is needed to accept a job or to resume it. It leaves nothing on the volume. */
export async function checkPlan(files: JobFiles, earlier: ResolvedSpec | undefined): Promise<CheckedPlan> {
  const { plan, disk, mount } = files;
  plan.check(mount.filesystem.traits?.ignoresCase);
  files.assertSameAssets();
  const assets = checkContent(files);
  const scanned = await scan(files, earlier);
  if (!earlier) {
    const folderNames = plan.resolved.directory.split('/').filter((name) => name !== '.');
    assertNames(disk, files.nearestFolder(), [...folderNames, ...plan.longestNames]);
  }
  const sample = plan.sample(SAMPLE_FILES).map(({ path, bytes }) => ({ path, bytes }));
  return { ...scanned, assets, filesTotal: plan.count, sample };
}
