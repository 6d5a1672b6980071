// A table's rows with some of them spoilt, and the answer key. A bad row is written over the good one, whose length it has.
import { quote } from '../../../../errors.js';
import type { BadRow } from '../../../core/maker.js';
import { invalidOption } from '../../../core/options.js';
import type { Piece } from '../../../core/piece.js';
import type { Histogram } from '../histogram.js';
import { type RowWriter, RowWindow, rowsPiece } from '../rows.js';
import { columnLabel } from '../syntax.js';
import { SPOILERS } from './defects.js';
import type { BadRowAmount, Defect } from './options.js';
import { type Mark, Placement, type Way, waysOf } from './placement.js';
import type { RowSyntax } from './syntaxes.js';

/** Gives the window that holds a row. */
type WindowOf = (row: number) => RowWindow;

export class BadRows {
  private readonly ways: Way[];

  constructor(
    private readonly writer: RowWriter,
    private readonly syntax: RowSyntax,
    private readonly amount: BadRowAmount,
    defects: Defect[] | undefined,
  ) {
    const { schema } = writer.layout;
    this.ways = waysOf(schema, defects);
    for (const [i, { header, model }] of syntax.hasRawLineBreaks ? schema.columns.entries() : []) {
      const broken = model.choices?.find((choice) => choice.includes('\n'));
      if (broken === undefined) continue;
      throw invalidOption(
        `schema: ${columnLabel(i, header)}: ${quote(broken)} has a line break, so the lines of bad rows could not be told. Leave it out.`,
      );
    }
  }

  /** It refuses a table that has too few rows, or too many. */
  placementIn({ rows, sampler }: Histogram): Placement {
    return new Placement(this.writer.layout.schema, this.ways, this.amount, rows, sampler.key);
  }

  rowsOf(histogram: Histogram): Piece {
    const placement = this.placementIn(histogram);
    const wrap = (window: RowWindow): Piece => ({
      size: window.size,
      fill: (target, offset) =>
        window.fill(target, offset, (from, to) => {
          for (const mark of placement.marksIn(from, to)) {
            const { row, earlier } = this.locate(mark, this.windowsFrom(histogram, window));
            if (row < from || row >= to) continue;
            const { offset: at, text } = window.rowAt(row);
            const bad = this.spoil(text, mark, earlier);
            const end = Math.min(bad.length, offset + target.length - at);
            for (let i = Math.max(0, offset - at); i < end; i++) target[at + i - offset] = bad.charCodeAt(i);
          }
        }),
    });
    return rowsPiece(this.writer, histogram, 0, histogram.rows, { bytesBefore: () => 0, wrap });
  }

  keyOf(histogram: Histogram): Iterable<BadRow> {
    return this.entriesOf(histogram, this.placementIn(histogram));
  }

  private *entriesOf(histogram: Histogram, placement: Placement): Generator<BadRow> {
    const windowOf = this.windowsFrom(histogram);
    for (let index = 0; index < placement.count; index++) {
      const mark = placement.markAt(index);
      const row = this.locate(mark, windowOf).row + 1;
      const { header } = this.writer.layout.schema.columns[mark.column]!;
      yield { row, line: row + this.syntax.headerLines, column: header, defect: mark.defect };
    }
  }

  /** It uses `own` where it can, and keeps the last other window. */
  private windowsFrom(histogram: Histogram, own?: RowWindow): WindowOf {
    let other: RowWindow | undefined;
    return (row) => {
      const firstRow = row - (row % this.writer.layout.schema.windowRows);
      if (own?.firstRow === firstRow) return own;
      // Only single rows are read from it, so its size does not matter.
      return other?.firstRow === firstRow
        ? other
        : (other = new RowWindow(this.writer, histogram, firstRow, 0));
    };
  }

  /** The row that a mark falls on, and for a duplicate the cell that it repeats. */
  private locate(
    { firstRow, rows, column, defect }: Mark,
    windowOf: WindowOf,
  ): { row: number; earlier?: string } {
    if (defect !== 'duplicate') return { row: firstRow };
    const byLength = new Map<number, string>();
    for (let row = firstRow; row < firstRow + rows; row++) {
      const { text } = windowOf(row).rowAt(row);
      const { start, end } = this.syntax.cellsOf(text)[column]!;
      const earlier = byLength.get(end - start);
      if (earlier !== undefined) return { row, earlier };
      byLength.set(end - start, text.slice(start, end));
    }
    throw new Error(`No two of the ${rows} rows from ${firstRow} on have values of one length.`);
  }

  private spoil(row: string, { column, defect, isHeads }: Mark, earlier: string | undefined): string {
    const { syntax } = this;
    const { model } = this.writer.layout.schema.columns[column]!;
    return SPOILERS[defect].spoil({
      syntax,
      row,
      cells: syntax.cellsOf(row),
      column,
      model,
      isHeads,
      earlier,
    });
  }
}
