// A table with a label and then integers in each row. Each column chunk is one page of required values.
import { BallastError } from '../../../errors.js';
import { KB } from '../../../units/size.js';
import { blocks } from '../../core/blocks.js';
import { fillerText } from '../../core/filler.js';
import { keyOf } from '../../core/key.js';
import type { Maker } from '../../core/maker.js';
import { type Piece, concat } from '../../core/piece.js';
import type { Quirks } from '../../core/quirks.js';
import type { Kernel } from '../../kernels/kernel.js';
import { COLUMN_MEMORY_BYTES, headersFor, longestHeaders } from '../../tables/plain/table.js';
import type { Dictionary } from '../../text/dictionary.js';
import { vocabulary } from '../../text/vocabulary.js';
import {
  type Chunks,
  type Field,
  GROUP_BYTES,
  Layout,
  MAX_FILE_BYTES,
  MAX_FOOTER_BYTES,
  PAGE_HEADER_BYTES,
  PHYSICAL,
  pageHeader,
} from './layout.js';

const LABELS_PER_BLOCK = 512;
const INTEGER_BLOCK_BYTES = 4 * KB;
const UTF8 = 0;

function fieldOf(header: string, column: number): Field {
  const name = Buffer.from(header);
  return column === 0
    ? { name, type: PHYSICAL.byteArray, annotate: (out) => out.int(6, UTF8) }
    : { name, type: PHYSICAL.int32 };
}

export function labelledParquet(
  kernel: Kernel,
  columns: number,
  dictionary: Dictionary,
  quirks: Quirks,
): Maker {
  const words = vocabulary(dictionary, 'plain');
  // A label is its length in 4 bytes, and a word without its space.
  const labelBytes = 3 + words.typicalLength;
  const rowBytes = labelBytes + 4 * columns;
  const groupHeaderBytes = (columns + 1) * PAGE_HEADER_BYTES;
  const groupRows = LABELS_PER_BLOCK * Math.max(1, Math.floor(GROUP_BYTES / rowBytes / LABELS_PER_BLOCK));

  const labels = (key: Buffer, rows: number): Piece => {
    const run = (count: number, each: number, firstIndex: number): Piece => {
      const render = (to: number): void => kernel.run.prefixedWords(to, each);
      return blocks(
        kernel,
        { key, words },
        { size: count * each * labelBytes, blockBytes: each * labelBytes, firstIndex, render },
      );
    };
    const whole = Math.floor(rows / LABELS_PER_BLOCK);
    return concat([run(whole, LABELS_PER_BLOCK, 0), run(1, rows % LABELS_PER_BLOCK, whole)]);
  };
  const render = (to: number): void => kernel.run.integers(to, INTEGER_BLOCK_BYTES);
  const chunksOf = (seed: string, rows: number): Chunks => ({
    rows,
    groupRows,
    bytesBefore: (column, row) =>
      Math.ceil(row / groupRows) * PAGE_HEADER_BYTES + row * (column === 0 ? labelBytes : 4),
    chunk(column, from, to) {
      const key = keyOf(`parquet ${from / groupRows} ${column}`, seed);
      const values =
        column === 0
          ? labels(key, to - from)
          : blocks(kernel, { key }, { size: 4 * (to - from), blockBytes: INTEGER_BLOCK_BYTES, render });
      return concat([pageHeader(to - from, values.size), values]);
    },
  });
  const layoutWith = (headers: string[]): Layout => new Layout(headers.map(fieldOf), chunksOf('', 1));
  const headersOf = headersFor(words, columns, quirks);
  const layoutOf = (seed: string): Layout => layoutWith(headersOf(seed));
  const oneRowBytes = ({ frameBytes, groupIndexBytes }: Layout): number =>
    frameBytes + groupIndexBytes + groupHeaderBytes + rowBytes;

  const widest = layoutWith(longestHeaders({ words, columns, dictionaryName: dictionary.name }));
  const maxGroups = Math.floor(
    Math.min(MAX_FOOTER_BYTES / widest.groupIndexBytes, MAX_FILE_BYTES / GROUP_BYTES),
  );
  return {
    minBytes: oneRowBytes(widest),
    maxBytes: maxGroups * GROUP_BYTES,
    sharedBytes: COLUMN_MEMORY_BYTES * columns,
    bodyBytes: () => COLUMN_MEMORY_BYTES * columns,
    make(size, seed) {
      const layout = layoutOf(seed);
      // Past the first row, each whole group has one cost. The rows after those fill the group that has been begun.
      const room = size - oneRowBytes(layout);
      const groupCost = groupHeaderBytes + layout.groupIndexBytes + groupRows * rowBytes;
      const further = Math.min(groupRows - 1, Math.floor((room % groupCost) / rowBytes));
      const note = fillerText(kernel, seed, (room % groupCost) - further * rowBytes);
      return layout.file(chunksOf(seed, 1 + Math.floor(room / groupCost) * groupRows + further), note);
    },
    makeRows(rows, seed) {
      const maxRows = (maxGroups - 1) * groupRows;
      if (rows <= maxRows) return layoutOf(seed).file(chunksOf(seed, rows), concat([]));
      throw new BallastError(
        'size_out_of_range',
        `parquet cannot have ${rows} rows: with these options the most is ${maxRows}.`,
      );
    },
  };
}
