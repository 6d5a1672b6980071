// Works out which generation a copy is of. Each file that has changed fits only some generations, so a few hundred files
// leave one. That is a guess until a whole check of that generation has passed.
import { MAX_GENERATION } from '../plans/generations.js';
import { type History, versionsByPath } from '../plans/history.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { errnoOf } from '../errors.js';
import { wrongTime } from './attributes.js';
import type { Copy } from './copy.js';
import { holdsVersion } from './examine.js';

/** A file's history over all generations takes up to a millisecond, so no more than this many are looked at. */
const MAX_SAMPLES = 20_000;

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
  let end = plan.ordinaryCount;
  let samples = 0;
  try {
    // Each round takes the files halfway between those of the rounds before, so the first few hundred span the plan.
    for (let step = 2 ** Math.floor(Math.log2(end)); step >= 1; step /= 2) {
      for (let position = step - 1; position < end; position += 2 * step) {
        if (left.length < 2 || ++samples > MAX_SAMPLES) return left;
        await copy.yieldIfDue();
        const history = plan.historyOf(plan.indexAt(position));
        // Added files come in the order of their generations, so none from here on can tell anything.
        if ((history?.addedIn ?? 0) > left.at(-1)!) end = position;
        else if (history) left = await fitting(copy, history, left);
      }
    }
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return [];
  }
  return left;
}
