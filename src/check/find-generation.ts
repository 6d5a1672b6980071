// Works out which generation a copy is of. Each file that has changed fits only some generations, so a few hundred files
// leave one. That is a guess until a whole check of that generation has passed.
import { MAX_GENERATION } from '../plans/generations.js';
import { type History, versionsByPath } from '../plans/history.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { errnoOf } from '../errors.js';
import { wrongTime } from './attributes.js';
import type { Copy } from './copy.js';
import { holdsVersion } from './examine.js';

/** What a file is in a generation. */
function versionIn({ now, former, addedIn = 0 }: History, generation: number): PlannedFile | undefined {
  return generation < addedIn
    ? undefined
    : (former.findLast((each) => each.generation >= generation)?.file ?? now);
}

/** The generations, of those given, in which one file is as the copy has it. */
async function fitting(copy: Copy, history: History, generations: number[]): Promise<number[]> {
  const { disk, comparesTimes, request } = copy;
  const present = [...versionsByPath(history).keys()].flatMap((path) => {
    const stats = copy.stat(path);
    return stats ? { path, stats } : [];
  });
  if (present.length > 1) return [];
  const [found] = present;
  const fits = async (file: PlannedFile | undefined): Promise<boolean> => {
    if (!file || !found || file.path !== found.path) return !file && !found;
    const needsTime = comparesTimes && !request.allow?.includes('wrongTime');
    if (needsTime && wrongTime(disk, file.path, found.stats, [file.modified!])) return false;
    return holdsVersion(copy, file, found.stats);
  };
  const verdicts = new Map<PlannedFile | undefined, boolean>();
  const left: number[] = [];
  for (const generation of generations) {
    const file = versionIn(history, generation);
    if (!verdicts.has(file)) verdicts.set(file, await fits(file));
    if (verdicts.get(file)) left.push(generation);
  }
  return left;
}

/** The generations that a copy may be of. `copy` has the plan of the last generation that there can be. */
export async function findGenerations(copy: Copy): Promise<number[]> {
  const { plan } = copy;
  let left = [...Array(MAX_GENERATION + 1).keys()];
  try {
    for (let position = 0; position < plan.ordinaryCount && left.length > 1; position++) {
      await copy.yieldIfDue();
      const history = plan.historyOf(plan.indexAt(position));
      if (!history) continue;
      // Added files come in the order of their generations.
      if ((history.addedIn ?? 0) > left.at(-1)!) break;
      left = await fitting(copy, history, left);
    }
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return [];
  }
  return left;
}
