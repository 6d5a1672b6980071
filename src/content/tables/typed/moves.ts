// The ways in which a column's cells can grow or shrink. For int(0..999), a cell can move from one digit to two, from two to three,
// and back. Those three lengths form a run, because each is one byte longer than the last.
import { type Distribution, NULLS, type ColumnModel, VALUES } from './schema.js';

/** Takes a cell out of some counters of its column, and puts it in others. */
export interface Move {
  from: number[];
  to: number[];
  bytes: number;
  /** The share of the column's cells that the rarer side has. */
  share: number;
}

/** What a column's cells can take. */
export interface Adjustments {
  /** The commonest first. */
  moves: Move[];
  /** For each component, the counters of its longest run of classes in which each is one byte longer than the last. */
  runs: number[][];
}

/** A length that a component can have, and the commonest class that has it. */
interface Length {
  length: number;
  counter: number;
  share: number;
}

function lengthsOf({ offset, shares, order }: Distribution, lengths: number[]): Length[] {
  const classes = order.map((index) => ({
    length: lengths[offset + index]!,
    counter: offset + index,
    share: shares[index]!,
  }));
  return [...new Map(classes.map((size) => [size.length, size])).values()].sort(
    (a, b) => a.length - b.length,
  );
}

/** Each class can move to the next longer length, and to the next shorter. */
function movesOf(
  { offset, shares }: Distribution,
  sizes: Length[],
  lengths: number[],
  valueShare: number,
): Move[] {
  const places = new Map(sizes.map(({ length }, i) => [length, i]));
  return shares.flatMap((share, index) => {
    const own = lengths[offset + index]!;
    const place = places.get(own)!;
    return [sizes[place - 1], sizes[place + 1]]
      .filter((size) => size !== undefined)
      .map((size) => ({
        from: [offset + index],
        to: [size.counter],
        bytes: size.length - own,
        share: Math.min(share, size.share) * valueShare,
      }));
  });
}

function longestRun(sizes: Length[]): number[] {
  let run: number[] = [];
  let longest = run;
  for (const [i, { length, counter }] of sizes.entries()) {
    if (sizes[i - 1]?.length !== length - 1) run = [];
    if (run.push(counter) > longest.length) longest = run;
  }
  return longest;
}

/** `lengths` has the bytes of each of the column's counters. */
export function adjustmentsOf({ distributions, nullShare }: ColumnModel, lengths: number[]): Adjustments {
  if (nullShare === 1) return { moves: [], runs: [] };
  const components = distributions
    .slice(1)
    .map((distribution) => ({ distribution, sizes: lengthsOf(distribution, lengths) }));
  const moves = components.flatMap(({ distribution, sizes }) =>
    movesOf(distribution, sizes, lengths, 1 - nullShare),
  );
  const shortest = [VALUES, ...components.map(({ sizes }) => sizes[0]!.counter)];
  const bytes = shortest.reduce((sum, counter) => sum + lengths[counter]!, -lengths[NULLS]!);
  if (nullShare > 0 && bytes !== 0) {
    const share = Math.min(nullShare, ...components.map(({ sizes }) => sizes[0]!.share * (1 - nullShare)));
    moves.push(
      { from: [NULLS], to: shortest, bytes, share },
      { from: shortest, to: [NULLS], bytes: -bytes, share },
    );
  }
  return {
    moves: moves.sort((a, b) => b.share - a.share),
    runs: components.map(({ sizes }) => longestRun(sizes)),
  };
}
