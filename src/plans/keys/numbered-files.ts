// The files of a flat or even folder, where a name is a fixed text and then the index. Indexes of one width are in the order of
// their keys, so a binary search finds any key. In `file-001.bin` to `file-999.bin`, `file-50` leads to 500. If later generations
// add `file-1000.bin`, or make `File-007.bin`, those are lists of their own, and are merged in.
import type { Generations } from '../generations.js';
import { type Numbering, recased } from '../names.js';
import { joinPath } from '../paths.js';
import type { Plan } from '../plan.js';
import type { Sequence } from '../sequence.js';
import { type Entries, countWhile, entryOf, toKey } from './entries.js';

export interface NumberedFolder {
  path: string;
  /** The indexes of its first files, which rise. */
  first: Sequence<number>;
  /** In rising order, the first number that is added like each of those. A folder that has very many has no such list. */
  firstAdded?: Uint32Array;
}

type Indexes = Generator<number | undefined>;

function* firstFrom(plan: Plan, { path, first }: NumberedFolder, start: number): Indexes {
  const survivors = plan.generations?.firstSurvivors(plan.generation) ?? first;
  const list = survivors.length < first.length ? survivors : first;
  for (let place = countWhile(list.length, (i) => list.at(i)! < start); place < list.length; place++) {
    const index = list.at(place)!;
    const isHere = list === first ? !plan.generations?.isDeleted(index) : plan.folderAt(index) === path;
    yield isHere ? index : undefined;
  }
}

function* addedFrom(plan: Plan, generations: Generations, folder: NumberedFolder, start: number): Indexes {
  const { firstTotal, sharedExtras, total } = plan;
  const { path, first, firstAdded } = folder;
  const from = Math.max(start - sharedExtras, generations.oldestAdded(plan.generation));
  if (!firstAdded) {
    for (let index = from + sharedExtras; index < total; index++)
      yield first.length === firstTotal || plan.folderAt(index) === path ? index : undefined;
    return;
  }
  // The same list comes round again for every `firstTotal` files that are added.
  const { length } = firstAdded;
  const numberAt = (nth: number): number => firstAdded[nth % length]! + Math.floor(nth / length) * firstTotal;
  const rounds = Math.ceil(generations.added / firstTotal);
  for (
    let nth = countWhile(rounds * length, (i) => numberAt(i) < from);
    numberAt(nth) + sharedExtras < total;
    nth++
  )
    yield numberAt(nth) + sharedExtras;
}

function* indexesFrom(plan: Plan, folder: NumberedFolder, start: number): Indexes {
  if (start < plan.firstTotal) yield* firstFrom(plan, folder, start);
  if (plan.generations) yield* addedFrom(plan, plan.generations, folder, start);
}

/** The files whose keys are `lead` and then an index from `low` up to `high`. */
function* filesFrom(
  plan: Plan,
  folder: NumberedFolder,
  lead: string,
  [low, high]: [number, number],
  from: string,
): Entries {
  const isBefore = (i: number): boolean => {
    const start = lead + plan.names.indexOf(low + i);
    return start < from.slice(0, start.length);
  };
  const start = low + (from > lead ? countWhile(high - low, isBefore) : 0);
  if (start === high) return;
  for (const index of indexesFrom(plan, folder, start)) {
    if (index !== undefined && index >= high) return;
    const entry = index === undefined ? undefined : entryOf(plan.fileAt(index)!);
    yield entry && entry.key >= from && entry.key.startsWith(lead) ? entry : undefined;
  }
}

/** A list for each width of the index, and each letter case of the fixed text. */
export function numberedFilesFrom(
  plan: Plan,
  { lead, width }: Numbering,
  folder: NumberedFolder,
  from: string,
): Entries[] {
  const leads = new Set([lead, plan.generations?.percentages.recase ? recased(lead) : lead]);
  const lists: Entries[] = [];
  // An index counts from 0, and its digits from 1.
  for (let low = 0, high = 10 ** width - 1; low < plan.total; low = high, high = 10 * high + 9) {
    for (const each of leads) {
      const key = toKey(joinPath(folder.path, each));
      lists.push(filesFrom(plan, folder, key, [low, Math.min(high, plan.total)], from));
    }
  }
  return lists;
}
