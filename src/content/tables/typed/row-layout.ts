import type { Steps } from '../../../runtime/steps.js';
import { KB, MB, roundUp } from '../../../units/size.js';
import { WHITESPACE_SEAL_BYTES } from '../../core/crc.js';
import { invalidOption } from '../../core/options.js';
import { ALL_PRESENT, ClassVectors } from './class-vectors.js';
import { CellTable, type Entry } from './components/cell-table.js';
import type { EncodedComponent, Encoding, Component } from './components/component.js';
import { fixedTexts } from './components/lists.js';
import { hasValue } from './family.js';
import { type Histogram, type Counts, addBytesBefore, countBefore } from './histogram.js';
import type { Column, Family, Schema } from './schema.js';

const MAX_ROW_BYTES = 256 * KB;
/** The most digits of a number that counts rows. */
const COUNTED_BYTES = 16;
/** The rows of a batch should stay in the processor's nearest caches, but a batch of very few rows is slow too. */
const BATCH = { bytes: 64 * KB, minRows: 16, maxBytes: MB };

/** A column's place in a row: what stands around a value, and what stands for a null. */
export interface Cell {
  column: Column;
  open: string;
  close: string;
  nil: string;
}

/** A row is made of fixed texts, cells, and components that belong to no column. */
export type Token = string | Cell | Component;

export interface RowFormat {
  encoding: Encoding;
  tokens: Token[];
  /** Whether each batch of rows ends in whitespace that cancels its CRC. */
  isSealed?: boolean;
  /** Whether a row's first 4 bytes take the length of the rest. */
  isPrefixed?: boolean;
}

/** One call of the kernel for each batch. */
export interface Step {
  append: EncodedComponent['append'];
  /** The address of its entries in the table. */
  entries: number;
  /** The class vector that it follows. */
  vector: number;
  stream: number;
}

const NULL_ENTRY: Entry = { length: 0 };
const SHORT_BYTES = 16;
const appendShort: Step['append'] = (run, { entries }) => run.appendShort(entries);

function cellBytesOf({ firstCounter }: Family, lengths: number[], counts: Counts): number {
  let bytes = 0;
  for (let i = 0; i < lengths.length; i++) bytes += lengths[i]! * counts[firstCounter + i]!;
  return bytes;
}

/** How a format writes some of a schema's columns, and how many bytes that takes. */
export class RowLayout {
  readonly columns: Column[] = [];
  readonly steps: Step[] = [];
  readonly vectors: ClassVectors;
  /** For each counter of each family, the bytes that a row adds. */
  readonly lengths = new Map<Family, number[]>();
  /** For each of `columns`, the bytes of its longest value. */
  readonly longestBytes: number[] = [];
  /** What a row takes at the least, on average and at the most, without the numbers that count rows. */
  readonly rowBytes = { min: 0, mean: 0, max: 0 };
  rowStride = 0;
  batchRows = 0;
  /** What every row takes outside its cells. */
  fixedBytes = 0;
  /** The components that count rows, and how often each stands in a row. */
  private readonly counted = new Map<EncodedComponent, number>();
  private pending = '';

  private constructor(
    readonly schema: Schema,
    readonly format: RowFormat,
    readonly table: CellTable,
  ) {
    this.vectors = new ClassVectors(schema);
  }

  static *build(schema: Schema, format: RowFormat, table = new CellTable()): Steps<RowLayout> {
    const layout = new RowLayout(schema, format, table);
    for (const token of format.tokens) {
      if (typeof token === 'string') layout.addText(token);
      else if ('column' in token) yield layout.addCell(token);
      else layout.addComponent(token, ALL_PRESENT, 0);
    }
    for (const [family, lengths] of layout.lengths) yield layout.addBounds(family, lengths);
    layout.endRow();
    return layout;
  }

  private endRow(): void {
    this.flush();
    for (const bound of ['min', 'mean', 'max'] as const) this.rowBytes[bound] += this.fixedBytes;
    const widest = this.rowBytes.max + this.maxCountedBytes;
    if (widest > MAX_ROW_BYTES)
      throw invalidOption(
        `schema: a row could take ${widest} bytes, and the most is 256KB. Use fewer or shorter columns.`,
      );
    // Wide stores run past a row's end. An odd number of cache lines keeps the rows out of each other's way.
    this.rowStride = roundUp(widest + 48, 64) | 64;
    const fitting = Math.max(
      BATCH.bytes / this.rowStride,
      Math.min(BATCH.minRows, BATCH.maxBytes / this.rowStride),
    );
    this.batchRows = Math.min(this.schema.windowRows, 1 << (31 - Math.clz32(fitting)));
  }

  /** The most that the numbers which count rows take in one row. */
  get maxCountedBytes(): number {
    return COUNTED_BYTES * [...this.counted.values()].reduce((sum, times) => sum + times, 0);
  }

  /** The bytes of the first `rows` rows that depend on no class: the numbers that count rows, and the seals. */
  countedBytes(rows: number): number {
    let bytes = this.format.isSealed ? WHITESPACE_SEAL_BYTES * Math.ceil(rows / this.batchRows) : 0;
    for (const [component, times] of this.counted) bytes += times * component.countedBytes!(rows);
    return bytes;
  }

  /** The bytes of the first `rows` rows, which have these counts. */
  bytesOf(rows: number, counts: Counts): number {
    let bytes = rows * this.fixedBytes + this.countedBytes(rows);
    for (const [family, lengths] of this.lengths) bytes += cellBytesOf(family, lengths, counts);
    return bytes;
  }

  /** The bytes before a row that starts a window or ends the table. `counts` is left with the counts there. */
  bytesBefore(histogram: Histogram, row: number, counts: Counts): number {
    for (const family of this.lengths.keys()) countBefore(histogram, family, row, counts);
    return this.bytesOf(row, counts);
  }

  /** `bytesBefore`, for many rows at once. */
  bytesBeforeEach(histogram: Histogram, rows: Float64Array): Float64Array {
    const sums = rows.map((row) => row * this.fixedBytes + this.countedBytes(row));
    for (const [family, lengths] of this.lengths) addBytesBefore(histogram, family, lengths, rows, sums);
    return sums;
  }

  private addText(text: string): void {
    this.pending += text;
    this.fixedBytes += Buffer.byteLength(text);
  }

  /** Fixed texts that follow each other are written as one. */
  private flush(): void {
    if (this.pending !== '') this.addChoice('', this.pending, ALL_PRESENT);
    this.pending = '';
  }

  private addChoice(ifNull: string, ifValue: string, vector: number): void {
    const { table } = this;
    const step = table.once(`${ifNull}\0${ifValue}`, () => {
      const component = fixedTexts([ifNull, ifValue], table);
      return { component, entries: table.addEntries(component.entries) };
    });
    const isShort = vector === ALL_PRESENT && Buffer.byteLength(ifValue) <= SHORT_BYTES;
    this.steps.push({
      append: isShort ? appendShort : step.component.append,
      entries: step.entries,
      vector,
      stream: 0,
    });
  }

  private addComponent(source: Component, vector: number, stream: number): EncodedComponent {
    const { table } = this;
    const { component, entries } = table.once(source, () => {
      const component = source.encode(this.format.encoding, table);
      return { component, entries: table.addEntries([NULL_ENTRY, ...component.entries]) };
    });
    this.flush();
    this.steps.push({ append: component.append, entries, vector, stream });
    if (component.countedBytes) this.counted.set(component, (this.counted.get(component) ?? 0) + 1);
    return component;
  }

  private addCell(cell: Cell): void {
    const { column, open, close, nil } = cell;
    const presence = this.vectors.presenceOf(column);
    const addEdge = (ifNull: string, ifValue: string): void => {
      if (presence === ALL_PRESENT) this.pending += ifValue;
      else if (ifNull + ifValue !== '') {
        this.flush();
        this.addChoice(ifNull, ifValue, presence);
      }
    };
    addEdge(nil, open);
    const components = column.model.components.map((component, i) => {
      const variable = column.model.variables[i]!;
      const stream = column.family.firstDistribution + variable.distributions[0]!;
      return this.addComponent(component, this.vectors.classesOf(column, variable), stream);
    });
    addEdge('', close);
    this.measure(cell, components);
  }

  private measure({ column, open, close, nil }: Cell, components: EncodedComponent[]): void {
    const { model, family } = column;
    const { patternShares, distributions, counters } = family.model;
    const lengths = this.lengths.get(family) ?? Array<number>(counters).fill(0);
    for (const pattern of patternShares.keys())
      lengths[pattern]! += Buffer.byteLength(hasValue(model, pattern) ? open + close : nil);
    for (const [i, { entries }] of components.entries()) {
      for (const place of model.variables[i]!.distributions) {
        const { offset, pattern } = distributions[place]!;
        if (hasValue(model, pattern!)) entries.forEach(({ length }, j) => (lengths[offset + j]! += length));
      }
    }
    this.lengths.set(family, lengths);
    this.columns.push(column);
    this.longestBytes.push(
      components.reduce((sum, { entries }) => sum + Math.max(...entries.map(({ length }) => length)), 0),
    );
  }

  /** Adds what a family's cells take to `rowBytes`. */
  private addBounds({ model: { patternShares, distributions } }: Family, lengths: number[]): void {
    const rows = patternShares.map((_, pattern) => ({
      min: lengths[pattern]!,
      mean: lengths[pattern]!,
      max: lengths[pattern]!,
    }));
    for (const { offset, pattern, shares } of distributions.slice(1)) {
      const own = lengths.slice(offset, offset + shares.length);
      const row = rows[pattern!]!;
      row.min += Math.min(...own);
      row.mean += own.reduce((sum, length, j) => sum + length * shares[j]!, 0);
      row.max += Math.max(...own);
    }
    const possible = rows.filter((_, pattern) => patternShares[pattern]! > 0);
    this.rowBytes.min += Math.min(...possible.map(({ min }) => min));
    this.rowBytes.mean += rows.reduce((sum, { mean }, pattern) => sum + patternShares[pattern]! * mean, 0);
    this.rowBytes.max += Math.max(...possible.map(({ max }) => max));
  }
}
