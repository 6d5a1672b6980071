import { BallastError, quote } from '../../errors.js';
import { AWKWARD_NAMES } from '../../plans/extras/awkward-names.js';
import { traitsOf } from '../../plans/extras/extras.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { assertSound, assertVolumeCount } from '../../plans/plan-limits.js';
import { finishInSlices } from '../../runtime/steps.js';
import { clearLeftovers } from '../../volumes/files/leftovers.js';
import { assertNames, assertNaming, firstUnfitPath } from '../../volumes/files/limits.js';
import { fileExistsError } from '../../volumes/files/part-file.js';
import { assertAttributes } from './check-attributes.js';
import type { JobFiles } from './job-files.js';
import { type Scan, scan } from './scan.js';
import { assertSpecialFiles } from './special/trial.js';

/** So many paths stand for a plan when it is compared with those of other jobs. */
const SAMPLE_FILES = 100;

export interface CheckedPlan extends Scan {
  assets: Record<string, string>;
  warnings: string[];
  largestFileBytes: number;
  sample: { path: string; bytes: number }[];
}

function assertAwkwardNames(files: JobFiles): void {
  const traits = traitsOf(files.plan.spec, AWKWARD_NAMES);
  const unfit = traits.flatMap((trait) => {
    const path = firstUnfitPath(
      files.disk,
      files.nearestFolder(),
      AWKWARD_NAMES.traits[trait]!.map(({ path }) => path),
    );
    return path === undefined ? [] : { trait, path };
  });
  if (unfit.length === 0) return;
  const fit = traits.filter((trait) => unfit.every((each) => each.trait !== trait));
  throw new BallastError(
    'invalid_path',
    `awkwardNames: the filesystem of ${files.mount.volume} cannot hold names such as ${unfit.map(({ path }) => quote(path)).join(', ')}. ` +
      `Leave out ${unfit.map(({ trait }) => trait).join(' and ')}${fit.length > 0 ? `: it holds [${fit.join(', ')}]` : ''}.`,
  );
}

/** Finds out all that is needed to accept a job or to resume it. It leaves nothing on the volume. */
export async function checkPlan(files: JobFiles, earlier: ResolvedSpec | undefined): Promise<CheckedPlan> {
  const { plan, disk, mount } = files;
  assertSound(plan, mount.filesystem.traits?.ignoresCase);
  assertVolumeCount(plan);
  files.assertSameAssets();
  const assets = await finishInSlices(files.content.check(), files.yieldIfDue);
  const warnings = await finishInSlices(files.content.warnings(), files.yieldIfDue);
  const scanned = await scan(files, earlier);
  if (!earlier) {
    await clearLeftovers(disk, files.nearestFolder(), files.yieldIfDue);
    const folderNames = plan.resolved.directory.split('/').filter((name) => name !== '.');
    assertNaming(mount, scanned.replaces || Boolean(plan.spec.changes));
    assertNames(disk, files.nearestFolder(), [...folderNames, ...plan.longestNames]);
    assertAwkwardNames(files);
    await assertAttributes(files);
    await assertSpecialFiles(files);
    // Where times are rounded, an equal file with an equal time could not be told from this job's own.
    if (plan.resolved.times && scanned.counts.filesWritten > 0)
      throw fileExistsError(
        plan.resolved.directory,
        'It holds files with the same bytes and times. Choose another directory.',
      );
  }
  const sample = plan.sample(SAMPLE_FILES).map(({ path, bytes }) => ({ path, bytes }));
  return {
    ...scanned,
    assets,
    warnings,
    largestFileBytes: Math.max(0, ...plan.groups.map((group) => plan.largestIn(group))),
    sample,
  };
}
