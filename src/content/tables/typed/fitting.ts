// Turns a size into a table, for CSV, which has no room for filler. It takes about the right number of rows, and then moves
// a few cells to classes that are longer or shorter. A census spreads each class evenly, so no row is special.
import type { Steps } from '../../../runtime/steps.js';
import { gcd } from '../../../units/gcd.js';
import { largest } from '../../../units/search.js';
import { type Census, Chance, type Counts } from './census.js';
import { type Leeway, type Move, leewayOf } from './leeway.js';
import type { RowLayout } from './row-layout.js';
import { NULLS, type Profile, VALUES } from './schema.js';
import { longestWithin } from './sizing.js';

/** How many row counts on each side of the likeliest are looked at, and how many of those are tried, at first and at last. */
const NEIGHBOURS = { seen: 512, first: 1, last: 8 };
/** How many sizes of move, and how many moves of each, may overshoot to get out of a dead end. */
const DETOURS = { sizes: 8, moves: 32 };

interface Attempt {
  census: Census;
  missingBytes: number;
}

function movable(totals: Counts, firstCounter: number, { from }: Move): number {
  let least = Infinity;
  for (const counter of from) least = Math.min(least, totals[firstCounter + counter]!);
  return least;
}

function apply(attempt: Attempt, firstCounter: number, move: Move, cells: number): void {
  for (const counter of move.from) attempt.census.totals[firstCounter + counter]! -= cells;
  for (const counter of move.to) attempt.census.totals[firstCounter + counter]! += cells;
  attempt.missingBytes -= cells * move.bytes;
}

export class Fitter {
  /** From this many bytes on, rows can make every size. It is Infinity if there may always be gaps. */
  readonly gaplessBytes: number;
  private readonly columns: (Leeway & { firstCounter: number })[];
  private readonly moveSizes: number[];
  /** Every move is a multiple of this, which is 0 if all columns have a fixed width. */
  private readonly unitBytes: number;
  /** What a row takes with every cell at the foot of its ladders. */
  private readonly footBytes: number;
  /** Whether a size can be made must not depend on the seed, so this one decides. */
  private readonly judge: Chance;

  static *build(layout: RowLayout): Steps<Fitter> {
    const leeways = new Map<Profile, Leeway>();
    for (const [i, { profile }] of layout.columns.entries()) {
      if (!leeways.has(profile)) leeways.set(profile, leewayOf(profile, layout.lengths[i]!));
      yield;
    }
    const fitter = new Fitter(layout, leeways);
    yield;
    return fitter;
  }

  private constructor(
    private readonly layout: RowLayout,
    leeways: Map<Profile, Leeway>,
  ) {
    this.columns = layout.columns.map(({ profile, firstCounter }) => ({
      ...leeways.get(profile)!,
      firstCounter,
    }));
    const moveSizes = new Set<number>();
    for (const { moves } of leeways.values()) for (const { bytes } of moves) moveSizes.add(bytes);
    this.moveSizes = [...moveSizes];
    this.unitBytes = this.moveSizes.reduce(gcd, 0);
    this.judge = new Chance(layout.schema, '');
    this.footBytes = layout.bytesOf(1, this.atFeet(this.judge, 1).totals) - layout.countedBytes(1);
    const rungs = this.columns
      .flatMap(({ ladders }) => ladders)
      .reduce((sum, { length }) => sum + length - 1, 0);
    // From here on, the ladders of n rows reach up to the least that n + 1 rows take at their feet.
    const rows = Math.ceil((this.footBytes + layout.maxCountedBytes) / rungs);
    this.gaplessBytes = rungs === 0 ? Infinity : this.bytesAtFeet(rows);
  }

  /** The size itself if whole rows can make it, and otherwise one nearby that they can. */
  nearest(bytes: number): number {
    return bytes >= this.gaplessBytes ? bytes : bytes - this.search(this.judge, bytes).missingBytes;
  }

  /** The size must be one that `nearest` allows. */
  fit(chance: Chance, bytes: number): Census {
    const own = this.search(chance, bytes);
    if (own.missingBytes === 0) return own.census;
    const judged = this.search(this.judge, bytes);
    return judged.missingBytes === 0 ? { ...judged.census, chance } : this.climb(chance, bytes);
  }

  /** Gives an exact attempt, or else the nearest. */
  private search(chance: Chance, bytes: number): Attempt {
    const near = this.searchAmong(chance, bytes, NEIGHBOURS.first);
    return near.missingBytes === 0 ? near : this.searchAmong(chance, bytes, NEIGHBOURS.last);
  }

  private searchAmong(chance: Chance, bytes: number, neighbours: number): Attempt {
    const { layout } = this;
    const bytesOf = ({ rows, totals }: Census): number => layout.bytesOf(rows, totals);
    const likeliest = longestWithin(chance, Math.max(0, bytes), layout.rowBytes.min, bytesOf).rows;
    const hopeful = [
      ...this.hopefulRows(bytes, likeliest, -1, neighbours),
      ...this.hopefulRows(bytes, likeliest + 1, 1, neighbours),
    ];
    const attempts = (hopeful.length > 0 ? hopeful : [Math.max(1, likeliest), likeliest + 1]).map((rows) => {
      const census = chance.census(rows);
      return { census, missingBytes: bytes - bytesOf(census) };
    });
    const byMiss = (a: Attempt, b: Attempt): number => Math.abs(a.missingBytes) - Math.abs(b.missingBytes);
    attempts.sort(byMiss);
    for (let reach = 0.25, open = attempts; open.length > 0; reach *= 2) {
      open = open.filter((attempt) => this.slide(attempt, reach));
      const exact = attempts.find(({ missingBytes }) => missingBytes === 0);
      if (exact) return exact;
    }
    const detoured = hopeful.length > 0 ? attempts.map((attempt) => this.detour(attempt)) : [];
    return [...attempts, ...detoured].sort(byMiss)[0]!;
  }

  /** Row counts from `start` on, in one direction, whose range of sizes holds this one. */
  private hopefulRows(bytes: number, start: number, step: 1 | -1, wanted: number): number[] {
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
   * Makes each move that brings the size nearer without passing it. A move takes at most `reach` times the count by which
   * chance alone would sway its rarer class. It gives whether any move was possible.
   */
  private slide(attempt: Attempt, reach: number, bannedBytes = 0): boolean {
    const { rows, totals } = attempt.census;
    let isOpen = false;
    for (const { moves, firstCounter } of this.columns) {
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
          Math.min(possible, Math.floor(reach * Math.sqrt(rows * move.share))),
        );
      }
    }
    return isOpen;
  }

  /** Where every move would pass the size, this makes one anyway, and comes back by moves of other sizes. */
  private detour(stuck: Attempt): Attempt {
    for (const bytes of this.moveSizes.slice(0, DETOURS.sizes)) {
      const attempt = { ...stuck, census: { ...stuck.census, totals: stuck.census.totals.slice() } };
      for (let made = 0; made < DETOURS.moves && this.force(attempt, bytes); made++) {
        while (this.slide(attempt, Infinity, -bytes));
        if (attempt.missingBytes === 0) return attempt;
      }
    }
    return stuck;
  }

  private force(attempt: Attempt, bytes: number): boolean {
    for (const { moves, firstCounter } of this.columns) {
      const move = moves.find(
        (move) => move.bytes === bytes && movable(attempt.census.totals, firstCounter, move) > 0,
      );
      if (!move) continue;
      apply(attempt, firstCounter, move, 1);
      return true;
    }
    return false;
  }

  private bytesAtFeet(rows: number): number {
    return rows * this.footBytes + this.layout.countedBytes(rows);
  }

  private atFeet(chance: Chance, rows: number): Census {
    const census = chance.census(0);
    for (const { ladders, firstCounter } of this.columns) {
      const counters = ladders.length > 0 ? [VALUES, ...ladders.map(([foot]) => foot!)] : [NULLS];
      for (const counter of counters) census.totals[firstCounter + counter] = rows;
    }
    return { ...census, rows };
  }

  /** The way that always works from `gaplessBytes` on, though its values are less even. */
  private climb(chance: Chance, bytes: number): Census {
    const rows = largest(bytes / this.footBytes, (count) => this.bytesAtFeet(count) <= bytes);
    const attempt = { census: this.atFeet(chance, rows), missingBytes: bytes - this.bytesAtFeet(rows) };
    for (const { ladders, firstCounter } of this.columns) {
      for (const ladder of ladders) {
        for (let i = 1; i < ladder.length; i++) {
          const move = { from: [ladder[i - 1]!], to: [ladder[i]!], bytes: 1, share: 1 };
          apply(attempt, firstCounter, move, Math.min(rows, attempt.missingBytes));
        }
      }
    }
    return attempt.census;
  }
}
