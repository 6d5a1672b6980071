// A job that states no revision may have been written by any release. A few of the copy's files say which.
import type { Revision } from '../content/revisions.js';
import { BallastError, errnoOf } from '../errors.js';
import type { ResolvedSpec } from '../plans/groups.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { inEachRevision } from '../plans/resolve.js';
import type { Copy } from './copy.js';
import { checkedPlan } from './plan-check.js';
import { PlanOnDisk } from './plan-on-disk.js';
import { endsMatch, findDifference } from './read-back.js';

const SAMPLED_FILES = 16;

/** The sampled files that the copy seems to have as this revision has them, by their index. */
async function fittingFiles(copy: Copy, resolved: ResolvedSpec): Promise<number[]> {
  const files = new PlanOnDisk(copy.context, copy.disk, resolved, copy.signal);
  const fitting: number[] = [];
  for (const file of files.plan.sample(SAMPLED_FILES)) {
    await copy.yieldIfDue();
    try {
      const stats = copy.stat(file.path);
      if (stats?.isFile() && stats.size === file.bytes && (!copy.readsBytes || endsMatch(files, file)))
        fitting.push(file.index);
    } catch (error) {
      // The check itself names a file that cannot be read.
      if (errnoOf(error) === undefined) throw error;
    }
  }
  return fitting;
}

/** The job in the revision that fits the copy best, and then in those that fit the same files. The newest comes first. */
export async function findRevisions(copy: Copy): Promise<ResolvedSpec[]> {
  const fits: { resolved: ResolvedSpec; files: number[] }[] = [];
  for (const candidate of inEachRevision(copy.request.resolved)) {
    try {
      const { resolved } = (await checkedPlan(candidate, copy.context.engine, copy.yieldIfDue)).plan;
      fits.push({ resolved, files: await fittingFiles(copy, resolved) });
    } catch (error) {
      // That revision does not take the job's options or sizes.
      if (!(error instanceof BallastError)) throw error;
    }
  }
  const [best] = fits.toSorted((a, b) => b.files.length - a.files.length);
  return fits.filter(({ files }) => String(files) === String(best!.files)).map(({ resolved }) => resolved);
}

/** Returns a function that gives the other revision whose bytes a file has, if there is one. */
export function otherRevisionFinder(copy: Copy): (file: PlannedFile) => Promise<Revision | undefined> {
  let others: PlanOnDisk[] | undefined;
  return async (file) => {
    const { otherRevisions = [] } = copy.request;
    others ??= otherRevisions.map(
      (resolved) => new PlanOnDisk(copy.context, copy.disk, resolved, copy.signal),
    );
    for (const other of others.filter(({ plan }) => plan.total === copy.plan.total)) {
      const { group, ownOptions } = other.plan.firstVersionAt(file.index);
      const twin = { ...file, group, ownOptions };
      const isSame = other.content.of(twin).identity() === copy.content.of(file).identity();
      if (!isSame && !(await findDifference(other, twin))) return other.plan.resolved.revision;
    }
    return undefined;
  };
}
