// The class vectors that a layout needs for a window of rows, and how each is filled. In a variable's vector, the class 0 stands
// for a null, so its own classes count from 1.
import type { Kernel } from '../../kernels/kernel.js';
import type { Variable } from './family.js';
import type { Counts } from './histogram.js';
import type { Column, Family, Schema } from './schema.js';

/** In this vector, every row has the class 1. */
export const ALL_PRESENT = 0;

/** A family's null patterns, or one of its variables, as they are drawn. */
interface Drawn {
  family: Family;
  /** Places among the family's distributions. */
  distributions: number[];
  /** For a variable of a family that has optional columns: the vector of its null patterns. */
  patterns?: number;
}

/** Another vector, with the class 0 wherever one column is null. */
interface Masked {
  source: number;
  patterns: number;
  bit: number;
}

/** A window's rows, and how many cells of each class lie before its start and its end. */
export interface WindowCounts {
  firstRow: number;
  rows: number;
  before: Counts;
  after: Counts;
}

export class ClassVectors {
  /** Those from 1 on. Each comes after the ones that it is made from. */
  private readonly vectors: (Drawn | Masked)[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(private readonly schema: Schema) {}

  /** The vector that has 1 where a column has a value. */
  presenceOf({ family, model: { bit } }: Column): number {
    if (bit === undefined) return ALL_PRESENT;
    const patterns = this.patternsOf(family)!;
    return family.model.patternShares.length === 2
      ? patterns
      : this.add({ source: ALL_PRESENT, patterns, bit });
  }

  classesOf(column: Column, { weights, distributions }: Variable): number {
    if (weights.length === 1) return this.presenceOf(column);
    const {
      family,
      model: { bit },
    } = column;
    const patterns = this.patternsOf(family);
    const source = this.add({ family, distributions, patterns });
    const isDrawnForOthers = 2 * distributions.length > family.model.patternShares.length;
    return bit !== undefined && isDrawnForOthers ? this.add({ source, patterns: patterns!, bit }) : source;
  }

  addressOf(kernel: Kernel, vector: number, row = 0): number {
    return kernel.addresses.classes + 2 * (vector * this.schema.windowRows + row);
  }

  fill(kernel: Kernel, window: WindowCounts): void {
    const at = (vector: number): number => this.addressOf(kernel, vector);
    kernel.run.fillClass(at(ALL_PRESENT), window.rows, 1);
    this.vectors.forEach((vector, i) => {
      if ('family' in vector) this.draw(kernel, window, vector, at(i + 1));
      else kernel.run.keepPresent(at(i + 1), at(vector.source), at(vector.patterns), vector.bit, window.rows);
    });
  }

  private patternsOf(family: Family): number | undefined {
    const isOptional = family.model.columns.some(({ bit }) => bit !== undefined);
    return isOptional ? this.add({ family, distributions: [0] }) : undefined;
  }

  /** Gives the number of a vector, which columns that need the same one share. */
  private add(vector: Drawn | Masked): number {
    const key =
      'family' in vector
        ? String(vector.family.firstDistribution + vector.distributions[0]!)
        : JSON.stringify(vector);
    if (!this.numbers.has(key)) this.numbers.set(key, this.vectors.push(vector));
    return this.numbers.get(key)!;
  }

  /** Gives each class its count of the window's cells, and shuffles them. */
  private draw(
    kernel: Kernel,
    window: WindowCounts,
    { family, distributions, patterns }: Drawn,
    to: number,
  ): void {
    const { run } = kernel;
    const { firstRow, rows, before, after } = window;
    const { schema } = this;
    const shuffled = patterns === undefined ? to : this.addressOf(kernel, this.vectors.length + 1);
    if (patterns !== undefined) run.fillClass(to, rows, 0);
    for (const place of distributions) {
      const { offset, pattern, shares } = family.model.distributions[place]!;
      let cells = 0;
      for (let index = 0; index < shares.length; index++) {
        const counter = family.firstCounter + offset + index;
        const count = after[counter]! - before[counter]!;
        if (count > 0) run.fillClass(shuffled + 2 * cells, count, pattern === undefined ? index : index + 1);
        cells += count;
      }
      if (cells === 0) continue;
      run.begin((firstRow / schema.windowRows) * schema.distributions + family.firstDistribution + place);
      run.shuffle(shuffled, cells);
      if (patterns !== undefined) run.scatter(to, shuffled, this.addressOf(kernel, patterns), pattern!, rows);
    }
  }
}
