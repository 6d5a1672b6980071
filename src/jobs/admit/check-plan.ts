import { within } from '../../errors.js';
import type { Group, ResolvedSpec } from '../../plans/groups.js';
import { planWarnings } from '../../plans/warnings.js';
import { assertNames } from '../../volumes/files/limits.js';
import type { JobFiles } from '../files/job-files.js';
import { type Scan, scan } from './scan.js';

/** So many paths stand for a plan when it is compared with those of other jobs. */
const SAMPLE_FILES = 100;
const MAX_WARNINGS = 10;

export interface CheckedPlan extends Scan {
  assets: Record<string, string>;
  warnings: string[];
  filesTotal: number;
  largestFileBytes: number;
  sample: { path: string; bytes: number }[];
}

/** Checks the options and sizes of every group, and gives the hashes of the assets that they use. */
function checkContent(files: JobFiles): Record<string, string> {
  const assets = {};
  for (const group of files.plan.groups) {
    const recipe = files.recipe(group);
    within(group.where, () => [group.minBytes, group.maxBytes].forEach(recipe.checkSize));
    Object.assign(assets, recipe.assets);
  }
  return assets;
}

/** What a download of the group's largest file would warn of. */
function contentWarnings(files: JobFiles, group: Group): string[] {
  const { warning } = files.recipe(group).make({ bytes: group.maxBytes });
  return warning === undefined ? [] : [warning];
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
  const warnings = new Set([
    ...planWarnings(plan),
    ...plan.groups.flatMap((group) => contentWarnings(files, group)),
  ]);
  return {
    ...scanned,
    assets,
    warnings: [...warnings].slice(0, MAX_WARNINGS),
    filesTotal: plan.count,
    largestFileBytes: Math.max(0, ...plan.groups.map(({ maxBytes }) => maxBytes)),
    sample,
  };
}
