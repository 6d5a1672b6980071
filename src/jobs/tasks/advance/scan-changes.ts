import { MB } from '../../../units/size.js';
import { fileFootprint } from '../../../volumes/capacity/footprint.js';
import { footprintOf, freedBy } from '../cost.js';
import type { JobFiles } from '../job-files.js';
import type { Tally } from '../tally.js';
import { historyAt, presenceOf, stepsInPlace } from './steps.js';

/** The most files that writers have begun and not finished: one large one each, or a batch of small ones. */
const UNFINISHED = { large: 4, small: 128, smallBytes: MB };

/**
 * Adds up what an advance needs. It gives whether every file that no step changes is there, and how many names the
 * folders gain.
 */
export async function scanChanges(
  files: JobFiles,
  tally: Tally,
): Promise<{ isSettled: boolean; newNames: number }> {
  const { filesystem } = files.mount;
  const freed = { bytes: 0, inodes: 0, largestBytes: 0 };
  let isSettled = true;
  let newNames = 0;
  for (let position = 0; position < files.plan.count; position++) {
    await files.yieldIfDue();
    const history = historyAt(files, position);
    const { change, now } = history;
    const { isDone, earlier, foreign } = await presenceOf(files, history);
    if (now) tally.addPlanned(now.bytes);
    if (now && isDone) tally.addWritten(now);
    else if (now && !change) isSettled = false;
    if (now && !isDone && !foreign.includes(now.path)) {
      const isInPlace = earlier[0] && stepsInPlace(files, earlier[0], history);
      const keptBytes = isInPlace ? fileFootprint(filesystem, earlier.shift()!.stats.size) : 0;
      tally.take(footprintOf(filesystem, now) - keptBytes, isInPlace ? 0 : 1);
      newNames++;
    }
    for (const { stats } of earlier) {
      const { bytes, inodes } = freedBy(stats);
      tally.take(-bytes, -inodes);
      freed.bytes += bytes;
      freed.inodes += inodes;
      freed.largestBytes = Math.max(freed.largestBytes, bytes);
    }
  }
  // Files are changed side by side, so one may need its room before an earlier one has given its own back.
  const { large, small, smallBytes } = UNFINISHED;
  const lateBytes = large * freed.largestBytes + small * Math.min(smallBytes, freed.largestBytes);
  if (newNames > 0) {
    tally.required.bytes += Math.min(freed.bytes, lateBytes);
    tally.required.inodes += Math.min(freed.inodes, small);
  }
  return { isSettled, newNames };
}
