// Which step changes which file. The files have ranks: those of the first generation in a drawn order, and then those that
// are added. Deletion takes the lowest ranks, so the files that live are always one range of ranks. A step picks its other
// changes from that range by an affine map, so each count is exact, and a file's history needs no look at any other file.
//
// Take 100 files, and steps that delete 10%, add 20% and modify 5%. Step 1 deletes the ranks 0 to 9, and adds 100 to 119. It maps
// the 90 ranks between them to (rank x stride + offset) mod 90, and modifies the five that land below 5.
import type { Schemas } from '../api/schemas.js';
import { fractions, keyOf } from '../content/core/key.js';
import { BallastError, quote } from '../errors.js';
import { gcd } from '../units/gcd.js';
import { largest } from '../units/search.js';
import type { JobSpec } from './job-spec.js';
import { type Permutation, permutation } from './permutation.js';
import { type Sequence, sequence } from './sequence.js';

export type Change = keyof Schemas['Changes'];
export type Percentages = Record<Change, number>;

/** The changes that leave a file there. Their order decides which file gets which, so a new one goes last. */
const EDITS = ['modify', 'append', 'rename', 'touch', 'stealth', 'shrink', 'recase'] as const;
const USUAL_CHANGES = { add: 4, modify: 2, append: 1, rename: 0.5, touch: 0.5, delete: 1 };
export const NO_CHANGES = Object.fromEntries(
  ['add', ...EDITS, 'delete'].map((change) => [change, 0]),
) as Percentages;
export const MAX_GENERATION = 1000;
/** One file in so many is hot. The hot ones get half of the edits, so a file that has changed is likelier to change again. */
const HOT_EVERY = 10;
/** A stride times a rank stays exact. */
const MAX_STRIDE = 2 ** 19;
/** When no more of the first generation's files are left, they are listed. With more, they are never far apart. */
const MAX_LISTED_SURVIVORS = 10_000;

export interface FileEvent {
  /** The generation that it leads to. */
  generation: number;
  change: Change;
}

/** Puts the numbers below `size` in another order. */
interface AffineMap {
  size: number;
  stride: number;
  offset: number;
}

interface Step {
  /** These two count the steps before it too. */
  added: number;
  deleted: number;
  hot: AffineMap;
  cold: AffineMap;
  hotEdits: number;
  edits: AffineMap;
  /** Where the share of each kind of edit ends. */
  editEnds: number[];
}

/** The generations that a job's files may be in. Only a check can have more than one. */
export function generationsOf({ generation = 0 }: Pick<JobSpec, 'generation'>): { from: number; to: number } {
  if (typeof generation === 'number') return { from: generation, to: generation };
  const [from = NaN, to = NaN] = /^\s*(\d+)\s*\.\.\s*(\d+)\s*$/.exec(generation)?.slice(1).map(Number) ?? [];
  if (from <= to && to <= MAX_GENERATION) return { from, to };
  throw new BallastError(
    'invalid_request',
    `generation: ${quote(generation)} is neither a number nor a rising range such as 3..9, up to ${MAX_GENERATION}.`,
  );
}

/** `changes` as a list. */
export function statedChanges(changes: JobSpec['changes']): Schemas['Changes'] | undefined {
  return changes === true ? USUAL_CHANGES : changes || undefined;
}

export function percentagesOf({ changes }: Pick<JobSpec, 'changes'>): Percentages | undefined {
  if (!changes) return undefined;
  return { ...NO_CHANGES, ...statedChanges(changes) };
}

function affineMapOf(size: number, draw: () => number): AffineMap {
  let stride = 1 + Math.floor(draw() * MAX_STRIDE);
  while (size > 0 && gcd(size, stride) > 1) stride++;
  return { size, stride, offset: Math.floor(draw() * size) };
}

function mapped({ size, stride, offset }: AffineMap, number: number): number {
  const product = number * stride + offset;
  return product - size * Math.floor(product / size);
}

function hotBelow(rank: number): number {
  return Math.ceil(rank / HOT_EVERY);
}

function stepsOf(percentages: Percentages, firstCount: number, last: number, seed: string): Step[] {
  const fraction = fractions(keyOf('generations', seed));
  let draws = 0;
  const draw = (): number => fraction(draws++);
  // What rounding takes from one step is carried to the next.
  const upTo = (change: Change, generation: number): number =>
    Math.round((generation * percentages[change] * firstCount) / 100);
  return Array.from({ length: last + 1 }, (_, generation) => {
    const before = Math.max(0, generation - 1);
    const end = firstCount + upTo('add', before);
    const deleted = Math.min(end, upTo('delete', generation));
    let edits = 0;
    const editEnds = EDITS.map(
      (change) => (edits = Math.min(end - deleted, edits + upTo(change, generation) - upTo(change, before))),
    );
    const hot = affineMapOf(hotBelow(end) - hotBelow(deleted), draw);
    const cold = affineMapOf(end - deleted - hot.size, draw);
    const hotEdits = Math.max(edits - cold.size, Math.min(hot.size, Math.ceil(edits / 2)));
    return {
      added: upTo('add', generation),
      deleted,
      hot,
      cold,
      hotEdits,
      edits: affineMapOf(edits, draw),
      editEnds,
    };
  });
}

function editIn(step: Step, rank: number): Change | undefined {
  const { deleted, hotEdits, edits } = step;
  const hotBefore = hotBelow(rank) - hotBelow(deleted);
  const isHot = rank % HOT_EVERY === 0;
  const turn = isHot ? mapped(step.hot, hotBefore) : hotEdits + mapped(step.cold, rank - deleted - hotBefore);
  if (turn >= (isHot ? hotEdits : edits.size)) return undefined;
  const drawn = mapped(edits, turn);
  return EDITS[step.editEnds.findIndex((end) => drawn < end)];
}

/** The steps up to one generation. Files are numbered from 0: the first generation's, and then those that were added. */
export class Generations {
  readonly added: number;
  readonly deleted: number;
  private readonly steps: Step[];
  private readonly ranks: Permutation;
  private readonly prototypes: Permutation;
  private survivors: Uint32Array | undefined;

  constructor(
    readonly percentages: Percentages,
    private readonly firstCount: number,
    readonly last: number,
    seed: string,
  ) {
    this.steps = stepsOf(percentages, firstCount, last, seed);
    this.added = this.steps[last]!.added;
    this.deleted = this.steps[last]!.deleted;
    this.ranks = permutation(firstCount, keyOf('ranks', seed));
    this.prototypes = permutation(firstCount, keyOf('models', seed));
  }

  isDeleted(number: number): boolean {
    return this.rankOf(number) < this.deleted;
  }

  /**
   * In rising order, the first generation's files that are left in a generation. Some deleted ones may be among them,
   * but never a long run of those.
   */
  firstSurvivors(generation: number): Sequence<number> {
    const { firstCount, ranks } = this;
    const { deleted } = this.steps[generation]!;
    const length = Math.max(0, firstCount - deleted);
    if (length > MAX_LISTED_SURVIVORS) return sequence(firstCount, (number) => number);
    if (this.survivors?.length !== length)
      this.survivors = Uint32Array.from({ length }, (_, i) => ranks.inverse(deleted + i)).sort();
    return this.survivors;
  }

  /** The number of the oldest added file that is left in a generation. All later ones are left too. */
  oldestAdded(generation: number): number {
    return Math.max(this.firstCount, this.steps[generation]!.deleted);
  }

  /** What has happened to a file after the generation `since`, in order. */
  eventsOf(number: number, since = 0): FileEvent[] {
    const { steps, firstCount, last } = this;
    const rank = this.rankOf(number);
    const born = rank < firstCount ? 0 : 1 + largest(last, (step) => firstCount + steps[step]!.added <= rank);
    const events: FileEvent[] = born > since ? [{ generation: born, change: 'add' }] : [];
    if (rank < steps[since]!.deleted) return events;
    for (let generation = Math.max(born, since) + 1; generation <= last; generation++) {
      const step = steps[generation]!;
      const change = rank < step.deleted ? 'delete' : editIn(step, rank);
      if (change) events.push({ generation, change });
      if (change === 'delete') break;
    }
    return events;
  }

  /** The file of the first generation whose group and folder a file has. */
  prototypeOf(number: number): number {
    return number < this.firstCount ? number : this.prototypes.at(number % this.firstCount);
  }

  /** The number of the first file that is added with this prototype, if that many are. Others follow, `firstCount` apart. */
  firstAddedLike(prototype: number): number {
    return this.firstCount + this.prototypes.inverse(prototype);
  }

  /** The added files that have this prototype, and are left. */
  *addedLike(prototype: number): Generator<number> {
    const { firstCount, added, deleted } = this;
    for (let number = this.firstAddedLike(prototype); number < firstCount + added; number += firstCount)
      if (number >= deleted) yield number;
  }

  private rankOf(number: number): number {
    return number < this.firstCount ? this.ranks.at(number) : number;
  }
}
