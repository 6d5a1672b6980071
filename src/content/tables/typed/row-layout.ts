import type { Steps } from '../../../runtime/steps.js';
import { KB, MB, roundUp } from '../../../units/size.js';
import { WHITESPACE_SEAL_BYTES } from '../../core/crc.js';
import { invalidOption } from '../../core/options.js';
import { type Census, type Counts, addBytesBefore, countBefore } from './census.js';
import { CellTable, type Entry } from './parts/cell-table.js';
import { fixedTexts } from './parts/lists.js';
import type { EncodedPart, Encoding, Part } from './parts/part.js';
import { type Column, NULLS, type Schema, VALUES } from './schema.js';

const MAX_ROW_BYTES = 256 * KB;
/** The most digits of a number that counts rows. */
const COUNTED_BYTES = 16;
/** The slots of a batch should stay in the processor's nearest caches, but a batch of very few rows is slow too. */
const BATCH = { bytes: 64 * KB, minRows: 16, maxBytes: MB };

/** A column's place in a row: what stands around a value, and what stands for a null. */
export interface Cell {
  column: Column;
  open: string;
  close: string;
  nil: string;
}

/** A row is made of fixed texts, cells, and parts that belong to no column. */
export type Token = string | Cell | Part;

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
  append: EncodedPart['append'];
  /** The address of its entries in the table. */
  entries: number;
  /** The draw whose classes it follows, as an index in `slots` counted from 1. With 0, every row has the class 1. */
  slot: number;
  stream: number;
}

/** A draw that has to be shuffled. */
export interface Slot {
  column: Column;
  draw: number;
  /** The slot that says which rows have a value, or 0 if all do. */
  presence: number;
}

const NULL_ENTRY: Entry = { length: 0 };
const SHORT_BYTES = 16;
const appendShort: Step['append'] = (run, { entries }) => run.appendShort(entries);

function cellBytesOf({ firstCounter }: Column, lengths: number[], counts: Counts): number {
  let bytes = 0;
  for (let i = 0; i < lengths.length; i++) bytes += lengths[i]! * counts[firstCounter + i]!;
  return bytes;
}

/** How a format writes some of a schema's columns, and how many bytes that takes. */
export class RowLayout {
  readonly columns: Column[] = [];
  readonly steps: Step[] = [];
  readonly slots: Slot[] = [];
  /** The bytes that a cell adds, for each counter of each column's profile. */
  readonly lengths: number[][] = [];
  /** What a row takes at the least, on average and at the most, without the numbers that count rows. */
  readonly rowBytes = { min: 0, mean: 0, max: 0 };
  slotBytes = 0;
  batchRows = 0;
  /** What every row takes outside its cells. */
  fixedBytes = 0;
  /** The parts that count rows, and how often each stands in a row. */
  private readonly counted = new Map<EncodedPart, number>();
  private pending = '';

  private constructor(
    readonly schema: Schema,
    readonly format: RowFormat,
    readonly table: CellTable,
  ) {}

  static *build(schema: Schema, format: RowFormat, table = new CellTable()): Steps<RowLayout> {
    const layout = new RowLayout(schema, format, table);
    for (const token of format.tokens) {
      if (typeof token === 'string') layout.addText(token);
      else if ('column' in token) yield layout.addCell(token);
      else layout.addPart(token, 0, 0);
    }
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
    // Wide stores run past a row's end. An odd number of cache lines keeps the slots out of each other's way.
    this.slotBytes = roundUp(widest + 48, 64) | 64;
    const fitting = Math.max(
      BATCH.bytes / this.slotBytes,
      Math.min(BATCH.minRows, BATCH.maxBytes / this.slotBytes),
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
    for (const [part, times] of this.counted) bytes += times * part.countedBytes!(rows);
    return bytes;
  }

  /** The bytes of the first `rows` rows, which have these counts. */
  bytesOf(rows: number, counts: Counts): number {
    let bytes = rows * this.fixedBytes + this.countedBytes(rows);
    for (let i = 0; i < this.columns.length; i++)
      bytes += cellBytesOf(this.columns[i]!, this.lengths[i]!, counts);
    return bytes;
  }

  /** The bytes before a row that starts a window or ends the table. `counts` is left with the counts there. */
  bytesBefore(census: Census, row: number, counts: Counts): number {
    for (const column of this.columns) countBefore(census, column, row, counts);
    return this.bytesOf(row, counts);
  }

  /** `bytesBefore`, for many rows at once. */
  bytesBeforeEach(census: Census, rows: Float64Array): Float64Array {
    const sums = rows.map((row) => row * this.fixedBytes + this.countedBytes(row));
    this.columns.forEach((column, i) => addBytesBefore(census, column, this.lengths[i]!, rows, sums));
    return sums;
  }

  private addText(text: string): void {
    this.pending += text;
    this.fixedBytes += Buffer.byteLength(text);
  }

  /** Fixed texts that follow each other are written as one. */
  private flush(): void {
    if (this.pending !== '') this.addChoice('', this.pending, 0);
    this.pending = '';
  }

  private addChoice(ifNull: string, ifValue: string, slot: number): void {
    const { table } = this;
    const step = table.once(`${ifNull}\0${ifValue}`, () => {
      const part = fixedTexts([ifNull, ifValue], table);
      return { part, entries: table.addEntries(part.entries) };
    });
    const isShort = slot === 0 && Buffer.byteLength(ifValue) <= SHORT_BYTES;
    this.steps.push({
      append: isShort ? appendShort : step.part.append,
      entries: step.entries,
      slot,
      stream: 0,
    });
  }

  private addPart(source: Part, slot: number, stream: number): EncodedPart {
    const { table } = this;
    const { part, entries } = table.once(source, () => {
      const part = source.encode(this.format.encoding, table);
      return { part, entries: table.addEntries([NULL_ENTRY, ...part.entries]) };
    });
    this.flush();
    this.steps.push({ append: part.append, entries, slot, stream });
    if (part.countedBytes) this.counted.set(part, (this.counted.get(part) ?? 0) + 1);
    return part;
  }

  private addCell(cell: Cell): void {
    const { column, open, close, nil } = cell;
    const presence = column.profile.nullShare > 0 ? this.slots.push({ column, draw: 0, presence: 0 }) : 0;
    const addEdge = (ifNull: string, ifValue: string): void => {
      if (presence === 0) this.pending += ifValue;
      else if (ifNull + ifValue !== '') {
        this.flush();
        this.addChoice(ifNull, ifValue, presence);
      }
    };
    addEdge(nil, open);
    const parts = column.profile.parts.map((part, i) => {
      const slot = part.weights.length > 1 ? this.slots.push({ column, draw: i + 1, presence }) : presence;
      return this.addPart(part, slot, column.firstDraw + i + 1);
    });
    addEdge('', close);
    this.measure(cell, parts);
  }

  private measure({ column, open, close, nil }: Cell, parts: EncodedPart[]): void {
    const { profile } = column;
    const lengths = [Buffer.byteLength(nil), Buffer.byteLength(open + close)];
    const value = { min: lengths[VALUES]!, mean: lengths[VALUES]!, max: lengths[VALUES]! };
    for (const [i, { entries }] of parts.entries()) {
      const own = entries.map(({ length }) => length);
      lengths.push(...own);
      value.min += Math.min(...own);
      value.mean += own.reduce((sum, length, j) => sum + length * profile.draws[i + 1]!.shares[j]!, 0);
      value.max += Math.max(...own);
    }
    const { nullShare } = profile;
    const extremes = [
      ...(nullShare > 0 ? [lengths[NULLS]!] : []),
      ...(nullShare < 1 ? [value.min, value.max] : []),
    ];
    this.rowBytes.min += Math.min(...extremes);
    this.rowBytes.mean += nullShare * lengths[NULLS]! + (1 - nullShare) * value.mean;
    this.rowBytes.max += Math.max(...extremes);
    this.columns.push(column);
    this.lengths.push(lengths);
  }
}
