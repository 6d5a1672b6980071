// The ways in which a column's cells can grow or shrink.
import { type Draw, NULLS, type Profile, VALUES } from './schema.js';

/** Takes a cell out of some counters of its column, and puts it in others. */
export interface Move {
  from: number[];
  to: number[];
  bytes: number;
  /** The share of the column's cells that the rarer side has. */
  share: number;
}

/** What a column's cells can take. */
export interface Leeway {
  /** The commonest first. */
  moves: Move[];
  /** For each part, the counters of its longest run of classes in which each is one byte longer than the last. */
  ladders: number[][];
}

/** A length that a part can have, and the commonest class that has it. */
interface Rung {
  length: number;
  counter: number;
  share: number;
}

function rungsOf({ offset, shares, order }: Draw, lengths: number[]): Rung[] {
  const classes = order.map((index) => ({
    length: lengths[offset + index]!,
    counter: offset + index,
    share: shares[index]!,
  }));
  return [...new Map(classes.map((rung) => [rung.length, rung])).values()].sort(
    (a, b) => a.length - b.length,
  );
}

/** Each class can move to the next longer length, and to the next shorter. */
function movesOf({ offset, shares }: Draw, rungs: Rung[], lengths: number[], valueShare: number): Move[] {
  const places = new Map(rungs.map(({ length }, i) => [length, i]));
  return shares.flatMap((share, index) => {
    const own = lengths[offset + index]!;
    const place = places.get(own)!;
    return [rungs[place - 1], rungs[place + 1]]
      .filter((rung) => rung !== undefined)
      .map((rung) => ({
        from: [offset + index],
        to: [rung.counter],
        bytes: rung.length - own,
        share: Math.min(share, rung.share) * valueShare,
      }));
  });
}

function longestLadder(rungs: Rung[]): number[] {
  let ladder: number[] = [];
  let longest = ladder;
  for (const [i, { length, counter }] of rungs.entries()) {
    if (rungs[i - 1]?.length !== length - 1) ladder = [];
    if (ladder.push(counter) > longest.length) longest = ladder;
  }
  return longest;
}

/** `lengths` has the bytes of each of the column's counters. */
export function leewayOf({ draws, nullShare }: Profile, lengths: number[]): Leeway {
  if (nullShare === 1) return { moves: [], ladders: [] };
  const parts = draws.slice(1).map((draw) => ({ draw, rungs: rungsOf(draw, lengths) }));
  const moves = parts.flatMap(({ draw, rungs }) => movesOf(draw, rungs, lengths, 1 - nullShare));
  const shortest = [VALUES, ...parts.map(({ rungs }) => rungs[0]!.counter)];
  const bytes = shortest.reduce((sum, counter) => sum + lengths[counter]!, -lengths[NULLS]!);
  if (nullShare > 0 && bytes !== 0) {
    const share = Math.min(nullShare, ...parts.map(({ rungs }) => rungs[0]!.share * (1 - nullShare)));
    moves.push(
      { from: [NULLS], to: shortest, bytes, share },
      { from: shortest, to: [NULLS], bytes: -bytes, share },
    );
  }
  return {
    moves: moves.sort((a, b) => b.share - a.share),
    ladders: parts.map(({ rungs }) => longestLadder(rungs)),
  };
}
