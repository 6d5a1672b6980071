import type { ResolvedSpec } from '../../plans/groups.js';
import { assertNames, assertNaming } from '../../volumes/files/limits.js';
import { fileExistsError } from '../../volumes/files/part-file.js';
import { assertAttributes } from './check-attributes.js';
import type { JobFiles } from './job-files.js';
import { type Scan, scan } from './scan.js';

/** So many paths stand for a plan when it is compared with those of other jobs. */
const SAMPLE_FILES = 100;

export interface CheckedPlan extends Scan {
  assets: Record<string, string>;
  warnings: string[];
  filesTotal: number;
  largestFileBytes: number;
  sample: { path: string; bytes: number }[];
}

/** Finds out all that is needed to accept a job or to resume it. It leaves nothing on the volume. */
export async function checkPlan(files: JobFiles, earlier: ResolvedSpec | undefined): Promise<CheckedPlan> {
  const { plan, disk, mount } = files;
  plan.check(mount.filesystem.traits?.ignoresCase);
  files.assertSameAssets();
  const { assets, warnings } = await files.content.check(files.yieldIfDue);
  const scanned = await scan(files, earlier);
  if (!earlier) {
    const folderNames = plan.resolved.directory.split('/').filter((name) => name !== '.');
    assertNaming(mount, scanned.replaces);
    assertNames(disk, files.nearestFolder(), [...folderNames, ...plan.longestNames]);
    await assertAttributes(files);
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
    filesTotal: plan.count,
    largestFileBytes: Math.max(0, ...plan.groups.map(({ maxBytes }) => maxBytes)),
    sample,
  };
}
