// Turns a size into a table, for CSV, which has no room for filler. It takes about the right number of rows, and then moves
// a few cells to classes that are longer or shorter. A histogram spreads each class evenly, so no row is special.
//
// Say that 25 rows of int(0..99) take 97 bytes with their line ends, and 99 are wanted. Two cells move from the class of one
// digit to that of two. The search is greedy, and makes the commonest moves first. If it gets stuck, it overshoots and
// comes back. Its last resort starts with every cell at its shortest, and lengthens cells one byte at a time.
import type { Steps } from '../../../runtime/steps.js';
import { gcd } from '../../../units/gcd.js';
import { largest } from '../../../units/search.js';
import type { FamilyModel } from './family.js';
import { type Histogram, Sampler, type Counts } from './histogram.js';
import { type Adjustments, type Move, adjustmentsOf } from './moves.js';
import type { RowLayout } from './row-layout.js';
import { longestWithin } from './sizing.js';

/** How many row counts on each side of the likeliest are looked at, and how many of those are tried, at first and at last. */
const NEIGHBOURS = { seen: 512, first: 1, last: 8 };
/** How many sizes of move, and how many moves of each, may overshoot to get out of a dead end. */
const OVERSHOOTS = { sizes: 8, moves: 32 };

interface Attempt {
  histogram: Histogram;
  missingBytes: number;
}

function movable(totals: Counts, firstCounter: number, { from }: Move): number {
  let least = Infinity;
  for (const counter of from) least = Math.min(least, totals[firstCounter + counter]!);
  return least;
}

function apply(attempt: Attempt, firstCounter: number, move: Move, cells: number): void {
  for (const counter of move.from) attempt.histogram.totals[firstCounter + counter]! -= cells;
  for (const counter of move.to) attempt.histogram.totals[firstCounter + counter]! += cells;
  attempt.missingBytes -= cells * move.bytes;
}

export class Fitter {
  /** From this many bytes on, rows can make every size. It is Infinity if there may always be gaps. */
  readonly gaplessBytes: number;
  private readonly families: (Adjustments & { firstCounter: number })[];
  private readonly moveSizes: number[];
  /** Every move is a multiple of this, which is 0 if all columns have a fixed width. */
  private readonly unitBytes: number;
  /** What a row takes with every cell at the start of its runs. */
  private readonly shortestBytes: number;
  /** Whether a size can be made must not depend on the seed, so this one decides. */
  private readonly reference: Sampler;

  static *build(layout: RowLayout): Steps<Fitter> {
    const adjustments = new Map<FamilyModel, Adjustments>();
    for (const [{ model }, lengths] of layout.lengths) {
      if (!adjustments.has(model)) adjustments.set(model, adjustmentsOf(model, lengths));
      yield;
    }
    const fitter = new Fitter(layout, adjustments);
    yield;
    return fitter;
  }

  private constructor(
    private readonly layout: RowLayout,
    adjustments: Map<FamilyModel, Adjustments>,
  ) {
    this.families = [...layout.lengths.keys()].map(({ model, firstCounter }) => ({
      ...adjustments.get(model)!,
      firstCounter,
    }));
    const moveSizes = new Set<number>();
    for (const { moves } of adjustments.values()) for (const { bytes } of moves) moveSizes.add(bytes);
    this.moveSizes = [...moveSizes];
    this.unitBytes = this.moveSizes.reduce(gcd, 0);
    this.reference = new Sampler(layout.schema, '');
    this.shortestBytes =
      layout.bytesOf(1, this.atShortest(this.reference, 1).totals) - layout.countedBytes(1);
    const sizes = this.families.flatMap(({ runs }) => runs).reduce((sum, { length }) => sum + length - 1, 0);
    // From here on, n rows at their longest take no less than n + 1 rows at their shortest.
    const rows = Math.ceil((this.shortestBytes + layout.maxCountedBytes) / sizes);
    this.gaplessBytes = sizes === 0 ? Infinity : this.bytesAtShortest(rows);
  }

  /** The size itself if whole rows can make it, and otherwise one nearby that they can. */
  nearest(bytes: number): number {
    return bytes >= this.gaplessBytes ? bytes : bytes - this.search(this.reference, bytes).missingBytes;
  }

  /** The size must be one that `nearest` allows. */
  fit(sampler: Sampler, bytes: number): Histogram {
    const own = this.search(sampler, bytes);
    if (own.missingBytes === 0) return own.histogram;
    const referred = this.search(this.reference, bytes);
    return referred.missingBytes === 0 ? { ...referred.histogram, sampler } : this.construct(sampler, bytes);
  }

  /** Gives an exact attempt, or else the nearest. */
  private search(sampler: Sampler, bytes: number): Attempt {
    const near = this.searchAmong(sampler, bytes, NEIGHBOURS.first);
    return near.missingBytes === 0 ? near : this.searchAmong(sampler, bytes, NEIGHBOURS.last);
  }

  private searchAmong(sampler: Sampler, bytes: number, neighbours: number): Attempt {
    const { layout } = this;
    const bytesOf = ({ rows, totals }: Histogram): number => layout.bytesOf(rows, totals);
    const likeliest = longestWithin(sampler, Math.max(0, bytes), layout.rowBytes.min, bytesOf).rows;
    const feasible = [
      ...this.feasibleRows(bytes, likeliest, -1, neighbours),
      ...this.feasibleRows(bytes, likeliest + 1, 1, neighbours),
    ];
    const attempts = (feasible.length > 0 ? feasible : [Math.max(1, likeliest), likeliest + 1]).map(
      (rows) => {
        const histogram = sampler.histogram(rows);
        return { histogram, missingBytes: bytes - bytesOf(histogram) };
      },
    );
    const byMiss = (a: Attempt, b: Attempt): number => Math.abs(a.missingBytes) - Math.abs(b.missingBytes);
    attempts.sort(byMiss);
    for (let deviations = 0.25, open = attempts; open.length > 0; deviations *= 2) {
      open = open.filter((attempt) => this.moveGreedily(attempt, deviations));
      const exact = attempts.find(({ missingBytes }) => missingBytes === 0);
      if (exact) return exact;
    }
    const overshot = feasible.length > 0 ? attempts.map((attempt) => this.overshoot(attempt)) : [];
    return [...attempts, ...overshot].sort(byMiss)[0]!;
  }

  /** Row counts from `start` on, in one direction, whose range of sizes holds this one. */
  private feasibleRows(bytes: number, start: number, step: 1 | -1, wanted: number): number[] {
    const { layout, unitBytes } = this;
    const found: number[] = [];
    for (let rows = start; rows > 0 && Math.abs(rows - start) < NEIGHBOURS.seen; rows += step) {
      const extra = bytes - rows * layout.rowBytes.min - layout.countedBytes(rows);
      if (extra < 0 || extra > rows * (layout.rowBytes.max - layout.rowBytes.min)) break;
      if ((extra === 0 || extra % unitBytes === 0) && found.push(rows) === wanted) break;
    }
    return found;
  }

  /**
   * Makes each move that brings the size nearer without passing it. A move changes the count of its rarer class
   * by at most so many standard `deviations`. It gives whether any move was possible.
   */
  private moveGreedily(attempt: Attempt, deviations: number, bannedBytes = 0): boolean {
    const { rows, totals } = attempt.histogram;
    let isOpen = false;
    for (const { moves, firstCounter } of this.families) {
      for (const move of moves) {
        const wanted = Math.trunc(attempt.missingBytes / move.bytes);
        if (wanted <= 0 || move.bytes === bannedBytes) continue;
        const possible = Math.min(wanted, movable(totals, firstCounter, move));
        if (possible === 0) continue;
        isOpen = true;
        apply(
          attempt,
          firstCounter,
          move,
          Math.min(possible, Math.floor(deviations * Math.sqrt(rows * move.share))),
        );
      }
    }
    return isOpen;
  }

  /** Where every move would pass the size, this makes one anyway, and comes back by moves of other sizes. */
  private overshoot(stuck: Attempt): Attempt {
    for (const bytes of this.moveSizes.slice(0, OVERSHOOTS.sizes)) {
      const attempt = { ...stuck, histogram: { ...stuck.histogram, totals: stuck.histogram.totals.slice() } };
      for (let made = 0; made < OVERSHOOTS.moves && this.force(attempt, bytes); made++) {
        while (this.moveGreedily(attempt, Infinity, -bytes));
        if (attempt.missingBytes === 0) return attempt;
      }
    }
    return stuck;
  }

  private force(attempt: Attempt, bytes: number): boolean {
    for (const { moves, firstCounter } of this.families) {
      const move = moves.find(
        (move) => move.bytes === bytes && movable(attempt.histogram.totals, firstCounter, move) > 0,
      );
      if (!move) continue;
      apply(attempt, firstCounter, move, 1);
      return true;
    }
    return false;
  }

  private bytesAtShortest(rows: number): number {
    return rows * this.shortestBytes + this.layout.countedBytes(rows);
  }

  private atShortest(sampler: Sampler, rows: number): Histogram {
    const histogram = sampler.histogram(0);
    for (const { fullest, runs, firstCounter } of this.families) {
      const counters = [fullest, ...runs.map(([shortest]) => shortest!)];
      for (const counter of counters) histogram.totals[firstCounter + counter] = rows;
    }
    return { ...histogram, rows };
  }

  /** The way that always works from `gaplessBytes` on, though its values are less even. */
  private construct(sampler: Sampler, bytes: number): Histogram {
    const rows = largest(bytes / this.shortestBytes, (count) => this.bytesAtShortest(count) <= bytes);
    const attempt = {
      histogram: this.atShortest(sampler, rows),
      missingBytes: bytes - this.bytesAtShortest(rows),
    };
    for (const { runs, firstCounter } of this.families) {
      for (const run of runs) {
        for (let i = 1; i < run.length; i++) {
          const move = { from: [run[i - 1]!], to: [run[i]!], bytes: 1, share: 1 };
          apply(attempt, firstCounter, move, Math.min(rows, attempt.missingBytes));
        }
      }
    }
    return attempt.histogram;
  }
}
