// How many cells each class has: in a whole table, and before any row. Both take the same few steps at any size, which is
// what makes a table seekable.
//
// This is systematic sampling. Each class in turn, the rarest first, takes its share of the cells that are left, rounded up or
// down by a seeded fraction. Take int(0..99) in 25 rows. The class of one digit has a share of 0.1, so with the fraction 0.7 it
// gets floor(2.5 + 0.7) = 3 cells, and the class of two digits gets the other 22. The column takes 3 + 44 bytes, whatever
// its values are. No count ever falls as rows are added, and even the rarest class has its true probability.
import { fractions, keyOf } from '../../core/key.js';
import { type Family, type Schema } from './schema.js';

/** A number for each class of each family. */
export type Counts = Float64Array;

export function zeroCounts({ counters }: Schema): Counts {
  return new Float64Array(counters);
}

function fillWith(fraction: (index: number) => number, roundings: Float64Array): void {
  for (let i = 0; i < roundings.length; i++) roundings[i] = fraction(i);
}

/** Sets a family's counters in `totals`. As a function for one family, V8 has optimised it within a wide table's first histogram. */
function countAll(
  { model, firstCounter }: Family,
  rows: number,
  roundings: Float64Array,
  totals: Counts,
): void {
  for (const { offset, pattern, shares, order } of model.distributions) {
    const first = firstCounter + offset;
    let cells = pattern === undefined ? rows : totals[firstCounter + pattern]!;
    let shareLeft = 1;
    for (let i = 0; i < order.length - 1; i++) {
      const index = order[i]!;
      const share = shares[index]!;
      const taken = Math.floor(cells * (share / shareLeft) + roundings[2 * (first + index)]!);
      totals[first + index] = Math.min(cells, taken);
      cells -= totals[first + index]!;
      shareLeft -= share;
    }
    totals[first + order.at(-1)!] = cells;
  }
}

/** What a seed decides about a table. */
export class Sampler {
  readonly key: Buffer;
  /** Two for each counter: one rounds its total, and the other its count before a row. */
  readonly roundings: Float64Array;

  constructor(
    readonly schema: Schema,
    seed: string,
  ) {
    this.key = keyOf('schema', seed);
    this.roundings = new Float64Array(2 * schema.counters);
    fillWith(fractions(this.key), this.roundings);
  }

  /** The table of this many rows, which is the same in every format. */
  histogram(rows: number): Histogram {
    const { schema, roundings } = this;
    const totals = zeroCounts(schema);
    for (const family of schema.families) countAll(family, rows, roundings, totals);
    return { sampler: this, rows, totals };
  }
}

/** One table: its seed, its rows, and how many cells of each class it has. */
export interface Histogram {
  sampler: Sampler;
  rows: number;
  totals: Counts;
}

/** How many of the first `cells` of `allCells` fall to a class that has `total` of them all. */
function shareOf(cells: number, total: number, allCells: number, rounding: number): number {
  const even = total === 0 ? 0 : Math.floor(cells * (total / allCells) + rounding);
  // The bounds take up the rounding of numbers near 2^53. `Math.min` and `Math.max` would take twice as long.
  const least = total - (allCells - cells);
  const most = total < cells ? total : cells;
  const raised = even < least ? least : even;
  return raised < most ? raised : most;
}

/** Sets a family's counters in `counts` to how many cells each class has before a row that starts a window. */
export function countBefore(
  { sampler, rows, totals }: Histogram,
  { model, firstCounter }: Family,
  row: number,
  counts: Counts,
): void {
  for (const { offset, pattern, order } of model.distributions) {
    const first = firstCounter + offset;
    let cells = pattern === undefined ? row : counts[firstCounter + pattern]!;
    let allCells = pattern === undefined ? rows : totals[firstCounter + pattern]!;
    for (let i = 0; i < order.length; i++) {
      const counter = first + order[i]!;
      const total = totals[counter]!;
      const taken = shareOf(cells, total, allCells, sampler.roundings[2 * counter + 1]!);
      counts[counter] = taken;
      cells -= taken;
      allCells -= total;
    }
  }
}

/**
 * Adds to `sums` what a family's cells take before each of some rows, given the bytes of a cell of each class. The
 * processor works on the rows side by side, so this takes a fraction of the time of `countBefore` for each.
 */
export function addBytesBefore(
  { sampler, rows, totals }: Histogram,
  { model, firstCounter }: Family,
  lengths: number[],
  ends: Float64Array,
  sums: Float64Array,
): void {
  const cells = ends.slice();
  const byPattern = model.patternShares.map(() => ends.slice());
  for (const { offset, pattern, order } of model.distributions) {
    let allCells = pattern === undefined ? rows : totals[firstCounter + pattern]!;
    cells.set(pattern === undefined ? ends : byPattern[pattern]!);
    for (const index of order) {
      const own = offset + index;
      const total = totals[firstCounter + own]!;
      const rounding = sampler.roundings[2 * (firstCounter + own) + 1]!;
      const length = lengths[own]!;
      const counts = pattern === undefined ? byPattern[index] : undefined;
      for (let i = 0; i < cells.length; i++) {
        const taken = shareOf(cells[i]!, total, allCells, rounding);
        if (counts) counts[i] = taken;
        cells[i]! -= taken;
        sums[i]! += taken * length;
      }
      allCells -= total;
    }
  }
}
