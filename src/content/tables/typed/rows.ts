// The bytes of a table's rows. Rows come in windows of up to 4,096, and the histogram says how many cells of each class a window has.
// Those are listed, as in 1 1 1 2 2 2 2 2, and shuffled, as in 2 1 2 2 1 2 1 2. That class vector gives each row its class. The rows
// are then written a batch at a time, each cell with a value that is drawn from its class.
import { sealBlock } from '../../core/blocks.js';
import { WHITESPACE_SEAL_BYTES } from '../../core/crc.js';
import { type Piece, unevenSeries } from '../../core/piece.js';
import type { Chunk, Kernel } from '../../kernels/kernel.js';
import type { Batch } from './components/component.js';
import { type Histogram, type Counts, countBefore, zeroCounts } from './histogram.js';
import type { RowLayout } from './row-layout.js';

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
    private readonly histogram: Histogram,
    readonly firstRow: number,
    readonly size: number,
  ) {
    this.rows = Math.min(writer.layout.schema.windowRows, histogram.rows - firstRow);
    this.inputs = { key: histogram.sampler.key, cells: writer.cells };
  }

  /** `onBatch` is told of each batch of rows, once its bytes are in `target`. */
  fill(target: Uint8Array, offset: number, onBatch?: (firstRow: number, endRow: number) => void): void {
    const { kernel, layout } = this.writer;
    const { scratch, rendered } = kernel;
    for (let done = 0; done < target.length;) {
      const at = offset + done;
      if (rendered.by !== this || at < rendered.offset || at >= rendered.offset + rendered.bytes)
        this.render(at);
      const length = Math.min(rendered.offset + rendered.bytes - at, target.length - done);
      target.set(new Uint8Array(kernel.memory.buffer, scratch + at - rendered.offset, length), done);
      done += length;
      onBatch?.(
        this.firstRow + this.place.row,
        this.firstRow + Math.min(this.rows, this.place.row + layout.batchRows),
      );
    }
  }

  /** A row of the window, by its number in the table: where it starts in the window, and a character for each of its bytes. */
  rowAt(number: number): { offset: number; text: string } {
    const { kernel, layout } = this.writer;
    const { place } = this;
    const row = number - this.firstRow;
    if (kernel.rendered.by !== this || row < place.row || row >= place.row + layout.batchRows) {
      this.assignClasses();
      if (row < place.row) place.row = place.offset = 0;
      for (; row >= place.row + layout.batchRows; place.row += layout.batchRows)
        place.offset += this.measure(place.row);
      this.renderBatch();
    }
    const [start, end] = [kernel.run.rowStart(row - place.row), kernel.run.rowStart(row - place.row + 1)];
    return {
      offset: place.offset + start,
      text: kernel.memory.toString('latin1', kernel.scratch + start, kernel.scratch + end),
    };
  }

  /** The class of each row in one of the layout's vectors. It holds until the kernel is next used. */
  classesIn(vector: number): Uint16Array {
    this.assignClasses();
    return new Uint16Array(this.writer.kernel.memory.buffer, this.addressOf(vector), this.rows);
  }

  private addressOf(vector: number, row = 0): number {
    return this.writer.layout.vectors.addressOf(this.writer.kernel, vector, row);
  }

  private assignClasses(): void {
    const { histogram, firstRow, rows } = this;
    const { kernel, layout, counts } = this.writer;
    kernel.load(this.inputs);
    if (kernel.assigned === this) return;
    const [before, after] = counts;
    for (const family of layout.lengths.keys()) {
      countBefore(histogram, family, firstRow, before);
      countBefore(histogram, family, firstRow + rows, after);
    }
    layout.vectors.fill(kernel, { firstRow, rows, before, after });
    kernel.assigned = this;
  }

  /** The bytes of a whole batch, without writing it. */
  private measure(row: number): number {
    const { kernel, layout } = this.writer;
    const first = this.firstRow + row;
    let bytes = layout.countedBytes(first + layout.batchRows) - layout.countedBytes(first);
    for (const { vector, entries } of layout.steps)
      bytes += kernel.run.measure(
        this.addressOf(vector, row),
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
    const { rendered } = kernel;
    this.assignClasses();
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
      this.renderBatch();
    } while (rendered.bytes === 0);
  }

  /** Writes the batch at `place`, once the window's classes have been assigned. */
  private renderBatch(): void {
    const { place } = this;
    const { kernel, layout } = this.writer;
    const { run, scratch, rendered, addresses } = kernel;
    batch.firstRow = this.firstRow + place.row;
    run.startRows(
      addresses.cells,
      batch.firstRow,
      Math.min(layout.batchRows, this.rows - place.row),
      layout.rowStride,
    );
    for (const { append, vector, entries, stream } of layout.steps) {
      batch.classes = this.addressOf(vector, place.row);
      batch.entries = addresses.cells + entries;
      batch.stream = stream;
      append(run, batch);
    }
    const bytes = run.joinRows(scratch, layout.format.isPrefixed ?? false);
    rendered.by = this;
    rendered.offset = place.offset;
    rendered.bytes = layout.format.isSealed ? sealRows(kernel, bytes) : bytes;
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
  histogram: Histogram,
  from: number,
  to: number,
  head?: WindowHead,
): Piece {
  const { layout, counts } = writer;
  const { windowRows } = layout.schema;
  const headBytes = head?.bytesBefore ?? ((): number => 0);
  const rowOf = (window: number): number => Math.min(to, from + window * windowRows);
  const bytesBefore = (row: number): number => layout.bytesBefore(histogram, row, counts[0]) + headBytes(row);
  const start = bytesBefore(from);
  return unevenSeries(
    Math.ceil((to - from) / windowRows),
    (i) => bytesBefore(rowOf(i)) - start,
    (i, bytes) => {
      const window = new RowWindow(
        writer,
        histogram,
        rowOf(i),
        bytes - (headBytes(rowOf(i + 1)) - headBytes(rowOf(i))),
      );
      return head ? head.wrap(window) : window;
    },
  );
}
