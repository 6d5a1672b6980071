// The bytes of a table's rows. A window's classes are dealt once, and its rows are then written a batch at a time.
import { sealBlock } from '../../core/blocks.js';
import { WHITESPACE_SEAL_BYTES } from '../../core/crc.js';
import { type Piece, unevenSeries } from '../../core/piece.js';
import type { Chunk, Kernel } from '../../kernels/kernel.js';
import { type Census, type Counts, countBefore, zeroCounts } from './census.js';
import type { Batch } from './parts/part.js';
import type { RowLayout, Slot } from './row-layout.js';
import { VALUES } from './schema.js';

/** A layout, with the bytes of its table once every layout that shares the table has been added to it. */
export interface RowWriter {
  kernel: Kernel;
  layout: RowLayout;
  cells: Chunk[];
  /** Room for the counts at a window's start and at its end. */
  counts: [Counts, Counts];
}

export function rowWriters(kernel: Kernel, layouts: RowLayout[]): RowWriter[] {
  const { table, schema } = layouts[0]!;
  const cells = table.close();
  const counts: [Counts, Counts] = [zeroCounts(schema), zeroCounts(schema)];
  return layouts.map((layout) => ({ kernel, layout, cells, counts }));
}

const batch: Batch = { classes: 0, entries: 0, stream: 0, firstRow: 0 };

export class RowWindow implements Piece {
  readonly rows: number;
  private readonly inputs: { key: Uint8Array; cells: Chunk[] };
  /** Where the last batch that was looked for starts. Reading goes on from there. */
  private readonly place = { row: 0, offset: 0 };

  constructor(
    private readonly writer: RowWriter,
    private readonly census: Census,
    private readonly firstRow: number,
    readonly size: number,
  ) {
    this.rows = Math.min(writer.layout.schema.windowRows, census.rows - firstRow);
    this.inputs = { key: census.chance.key, cells: writer.cells };
  }

  fill(target: Uint8Array, offset: number): void {
    const { kernel } = this.writer;
    const { scratch, rendered } = kernel;
    for (let done = 0; done < target.length;) {
      const at = offset + done;
      if (rendered.by !== this || at < rendered.offset || at >= rendered.offset + rendered.bytes)
        this.render(at);
      const length = Math.min(rendered.offset + rendered.bytes - at, target.length - done);
      target.set(new Uint8Array(kernel.memory.buffer, scratch + at - rendered.offset, length), done);
      done += length;
    }
  }

  /** The class of each row in one of the layout's slots. It holds until the kernel is next used. */
  classesIn(slot: number): Uint16Array {
    this.deal();
    return new Uint16Array(this.writer.kernel.memory.buffer, this.addressOf(slot), this.rows);
  }

  private addressOf(slot: number, row = 0): number {
    const { kernel, layout } = this.writer;
    return kernel.addresses.classes + 2 * (slot * layout.schema.windowRows + row);
  }

  /** Gives each class its count of the window's cells, and shuffles them. In a part, the class 0 stands for a null. */
  private deal(): void {
    const { census, firstRow, rows } = this;
    const { kernel, layout, counts } = this.writer;
    kernel.load(this.inputs);
    if (kernel.dealt === this) return;
    const [before, after] = counts;
    for (const column of layout.columns) {
      countBefore(census, column, firstRow, before);
      countBefore(census, column, firstRow + rows, after);
    }
    kernel.run.fillClass(this.addressOf(0), rows, VALUES);
    layout.slots.forEach((slot, i) => this.dealSlot(slot, this.addressOf(i + 1)));
    kernel.dealt = this;
  }

  private dealSlot({ column, draw, presence }: Slot, classes: number): void {
    const {
      kernel: { run },
      layout,
      counts: [before, after],
    } = this.writer;
    const { windowRows, draws } = layout.schema;
    const { offset, shares } = column.profile.draws[draw]!;
    let cells = 0;
    for (let index = 0; index < shares.length; index++) {
      const counter = column.firstCounter + offset + index;
      const count = after[counter]! - before[counter]!;
      if (count > 0) run.fillClass(classes + 2 * cells, count, draw === 0 ? index : index + 1);
      cells += count;
    }
    run.begin((this.firstRow / windowRows) * draws + column.firstDraw + draw);
    run.shuffle(classes, cells);
    if (presence !== 0) run.spread(classes, cells, this.addressOf(presence), this.rows);
  }

  /** The bytes of a whole batch, without writing it. */
  private measure(row: number): number {
    const { kernel, layout } = this.writer;
    const first = this.firstRow + row;
    let bytes = layout.countedBytes(first + layout.batchRows) - layout.countedBytes(first);
    for (const { slot, entries } of layout.steps)
      bytes += kernel.run.measure(
        this.addressOf(slot, row),
        kernel.addresses.cells + entries,
        layout.batchRows,
      );
    return bytes;
  }

  /** Moves `place` to the batch that holds an offset. */
  private seek(offset: number): void {
    const { place } = this;
    const { batchRows } = this.writer.layout;
    if (offset < place.offset) place.row = place.offset = 0;
    while (offset > place.offset && place.row + batchRows < this.rows) {
      const end = place.offset + this.measure(place.row);
      if (end > offset) return;
      place.row += batchRows;
      place.offset = end;
    }
  }

  /** Writes the batch that holds an offset to the kernel's scratch. */
  private render(offset: number): void {
    const { place } = this;
    const { kernel, layout } = this.writer;
    const { run, scratch, rendered, addresses } = kernel;
    this.deal();
    // A batch of nulls may have no bytes.
    do {
      if (
        rendered.by === this &&
        rendered.offset === place.offset &&
        offset >= place.offset + rendered.bytes
      ) {
        place.row += layout.batchRows;
        place.offset += rendered.bytes;
      }
      this.seek(offset);
      batch.firstRow = this.firstRow + place.row;
      run.startRows(
        addresses.cells,
        batch.firstRow,
        Math.min(layout.batchRows, this.rows - place.row),
        layout.slotBytes,
      );
      for (const { append, slot, entries, stream } of layout.steps) {
        batch.classes = this.addressOf(slot, place.row);
        batch.entries = addresses.cells + entries;
        batch.stream = stream;
        append(run, batch);
      }
      const bytes = run.joinRows(scratch, layout.format.isPrefixed ?? false);
      rendered.by = this;
      rendered.offset = place.offset;
      rendered.bytes = layout.format.isSealed ? sealRows(kernel, bytes) : bytes;
    } while (rendered.bytes === 0);
  }
}

function sealRows(kernel: Kernel, bytes: number): number {
  sealBlock(kernel, kernel.scratch, bytes + WHITESPACE_SEAL_BYTES, 'whitespace');
  return bytes + WHITESPACE_SEAL_BYTES;
}

/** Something that stands before each window, such as the header of a page. */
export interface WindowHead {
  /** The bytes of the heads of the first `rows` rows. */
  bytesBefore(rows: number): number;
  wrap(window: RowWindow): Piece;
}

/** The rows from `from` up to `to`. Both start a window, or end the table. */
export function rowsPiece(
  writer: RowWriter,
  census: Census,
  from: number,
  to: number,
  head?: WindowHead,
): Piece {
  const { layout, counts } = writer;
  const { windowRows } = layout.schema;
  const headBytes = head?.bytesBefore ?? ((): number => 0);
  const rowOf = (window: number): number => Math.min(to, from + window * windowRows);
  const bytesBefore = (row: number): number => layout.bytesBefore(census, row, counts[0]) + headBytes(row);
  const start = bytesBefore(from);
  return unevenSeries(
    Math.ceil((to - from) / windowRows),
    (i) => bytesBefore(rowOf(i)) - start,
    (i, bytes) => {
      const window = new RowWindow(
        writer,
        census,
        rowOf(i),
        bytes - (headBytes(rowOf(i + 1)) - headBytes(rowOf(i))),
      );
      return head ? head.wrap(window) : window;
    },
  );
}
