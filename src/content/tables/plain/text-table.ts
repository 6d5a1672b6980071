import type { Maker } from '../../core/maker.js';
import { type Piece, concat } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import { COLUMN_MEMORY_BYTES, type Shape, Table, measureTable } from './table.js';

/** What a format puts around its rows, and how many bytes that adds. */
export interface Frame {
  bytes: number;
  wrap(rows: Piece): Piece;
}

/** A table as a text file: the header, then the rows. */
export function textTable(
  kernel: Kernel,
  shape: Shape,
  frame: Frame = { bytes: 0, wrap: (rows) => rows },
): Maker {
  const { headerBytes, minRowsBytes } = measureTable(shape);
  return {
    minBytes: headerBytes + frame.bytes + minRowsBytes,
    bodyBytes: () => COLUMN_MEMORY_BYTES * shape.columns,
    make(size, seed) {
      const table = new Table(kernel, shape, seed);
      const rows = table.sized(size - Buffer.byteLength(table.header) - frame.bytes);
      return concat([table.header, frame.wrap(rows.piece)]);
    },
    makeRows(count, seed) {
      const table = new Table(kernel, shape, seed);
      return concat([table.header, frame.wrap(table.counted(count).piece)]);
    },
  };
}
