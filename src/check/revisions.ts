// A job that states no revision stands for its files in any revision, since a server's settings chose one for it.
import { REVISIONS, type Revision } from '../content/revision.js';
import { BallastError } from '../errors.js';
import { PlanOnDisk } from './plan-on-disk.js';
import type { PlannedFile } from '../plans/planned-file.js';
import type { Copy } from './copy.js';
import { findDifference } from './read-back.js';

/** Returns a function that gives the other revision whose bytes a file has, if there is one. */
export function otherRevisionFinder(copy: Copy): (file: PlannedFile) => Promise<Revision | undefined> {
  const { resolved, writtenAt } = copy.request;
  const isOpen = writtenAt === undefined && resolved.spec.revision === undefined;
  let others: [Revision, PlanOnDisk][] | undefined;
  return async (file) => {
    others ??= REVISIONS.filter((revision) => isOpen && revision !== resolved.revision).map((revision) => [
      revision,
      new PlanOnDisk(copy.context, copy.disk, { ...resolved, revision }, copy.signal),
    ]);
    for (const [revision, other] of others) {
      const { group, ownOptions } = other.plan.firstVersionAt(file.index);
      const twin = { ...file, group, ownOptions };
      try {
        if (other.content.of(twin).identity() === copy.content.of(file).identity()) continue;
      } catch (error) {
        // That revision does not take the job's options or sizes.
        if (error instanceof BallastError) continue;
        throw error;
      }
      if (!(await findDifference(other, twin))) return revision;
    }
    return undefined;
  };
}
