// The ways in which a family's cells can grow or shrink. For int(0..999), a cell can move from one digit to two, from two to three,
// and back. Those three lengths form a run, because each is one byte longer than the last.
import type { Distribution, FamilyModel } from './family.js';

/** Takes a cell out of some counters of its family, and puts it in others. */
export interface Move {
  from: number[];
  to: number[];
  bytes: number;
  /** The share of the rows that the rarer side has. */
  share: number;
}

/** What a family's cells can take. */
export interface Adjustments {
  /** The commonest first. */
  moves: Move[];
  /** The null pattern that has the most values. */
  fullest: number;
  /** For each variable in that pattern, the counters of its longest run of classes in which each is one byte longer than the last. */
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

/** `lengths` has the bytes of each of the family's counters. */
export function adjustmentsOf({ distributions, patternShares }: FamilyModel, lengths: number[]): Adjustments {
  const patterns = [...patternShares.entries()]
    .filter(([, share]) => share > 0)
    .map(([pattern, share]) => {
      const drawn = distributions
        .filter((distribution) => distribution.pattern === pattern)
        .map((distribution) => ({ distribution, sizes: lengthsOf(distribution, lengths) }));
      const shortest = [pattern, ...drawn.map(({ sizes }) => sizes[0]!.counter)];
      return {
        pattern,
        drawn,
        shortest,
        shortestBytes: shortest.reduce((sum, counter) => sum + lengths[counter]!, 0),
        shortestShare: Math.min(share, ...drawn.map(({ sizes }) => sizes[0]!.share * share)),
        moves: drawn.flatMap(({ distribution, sizes }) => movesOf(distribution, sizes, lengths, share)),
      };
    });
  const full = patterns.at(-1)!;
  const moves = patterns.flatMap(({ moves }) => moves);
  // A row of the shortest values can also lose some of them, or gain them back.
  for (const { shortest, shortestBytes, shortestShare } of patterns) {
    const [bytes, share] = [full.shortestBytes - shortestBytes, Math.min(shortestShare, full.shortestShare)];
    if (bytes !== 0)
      moves.push(
        { from: shortest, to: full.shortest, bytes, share },
        { from: full.shortest, to: shortest, bytes: -bytes, share },
      );
  }
  return {
    moves: moves.sort((a, b) => b.share - a.share),
    fullest: full.pattern,
    runs: full.drawn.map(({ sizes }) => longestRun(sizes)),
  };
}
