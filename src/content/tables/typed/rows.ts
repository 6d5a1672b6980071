// The bytes of a table's rows. Rows come in windows of up to 4,096, and the histogram says how many cells of each class a window has.
// Those are listed, as in 1 1 1 2 2 2 2 2, and shuffled, as in 2 1 2 2 1 2 1 2. That class vector gives each row its class. The rows
// are then written a batch at a time, each cell with a value that is drawn from its class.
import { sealBlock } from '../../core/blocks.js';
import { WHITESPACE_SEAL_BYTES } from '../../core/crc.js';
import { type Piece, unevenSeries } from '../../core/piece.js';
import type { Chunk, Kernel } from '../../kernels/kernel.js';
import type { Batch } from './components/component.js';
import { type Histogram, type Counts, countBefore, zeroCounts } from './histogram.js';
import type { RowLayout, ClassVector } from './row-layout.js';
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
    private readonly histogram: Histogram,
    private readonly firstRow: number,
    readonly size: number,
  ) {
    this.rows = Math.min(writer.layout.schema.windowRows, histogram.rows - firstRow);
    this.inputs = { key: histogram.sampler.key, cells: writer.cells };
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

  /** The class of each row in one of the layout's vectors. It holds until the kernel is next used. */
  classesIn(vector: number): Uint16Array {
    this.assignClasses();
    return new Uint16Array(this.writer.kernel.memory.buffer, this.addressOf(vector), this.rows);
  }

  private addressOf(vector: number, row = 0): number {
    const { kernel, layout } = this.writer;
    return kernel.addresses.classes + 2 * (vector * layout.schema.windowRows + row);
  }

  /** Gives each class its count of the window's cells, and shuffles them. In a component, the class 0 stands for a null. */
  private assignClasses(): void {
    const { histogram, firstRow, rows } = this;
    const { kernel, layout, counts } = this.writer;
    kernel.load(this.inputs);
    if (kernel.assigned === this) return;
    const [before, after] = counts;
    for (const column of layout.columns) {
      countBefore(histogram, column, firstRow, before);
      countBefore(histogram, column, firstRow + rows, after);
    }
    kernel.run.fillClass(this.addressOf(0), rows, VALUES);
    layout.vectors.forEach((vector, i) => this.fillVector(vector, this.addressOf(i + 1)));
    kernel.assigned = this;
  }

  private fillVector({ column, distribution, presence }: ClassVector, classes: number): void {
    const {
      kernel: { run },
      layout,
      counts: [before, after],
    } = this.writer;
    const { windowRows, distributions } = layout.schema;
    const { offset, shares } = column.model.distributions[distribution]!;
    let cells = 0;
    for (let index = 0; index < shares.length; index++) {
      const counter = column.firstCounter + offset + index;
      const count = after[counter]! - before[counter]!;
      if (count > 0) run.fillClass(classes + 2 * cells, count, distribution === 0 ? index : index + 1);
      cells += count;
    }
    run.begin((this.firstRow / windowRows) * distributions + column.firstDistribution + distribution);
    run.shuffle(classes, cells);
    if (presence !== 0) run.spread(classes, cells, this.addressOf(presence), this.rows);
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
    const { run, scratch, rendered, addresses } = kernel;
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
