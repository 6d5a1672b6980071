import { BallastError } from '../../../errors.js';
import { GB, KB, MB } from '../../../units/size.js';
import { blocks } from '../../blocks.js';
import { fillerText } from '../../filler.js';
import { keyOf } from '../../key.js';
import { defineKind } from '../../kind.js';
import { type Piece, concat } from '../../piece.js';
import { columnsOption, drawHeaders, longestHeaders } from '../../table/table.js';
import { dictionaryOption, vocabulary } from '../../text/vocabulary.js';
import { Layout } from './layout.js';

const GROUP_BYTES = 64 * MB;
const LABELS_PER_BLOCK = 512;
const INTEGER_BLOCK_BYTES = 4 * KB;
/** Arrow and parquet-java refuse a larger footer. */
const MAX_FOOTER_BYTES = 90_000_000;
const NOTHING = concat([]);

export const parquet = defineKind({
  name: 'parquet',
  description: 'A table in Parquet: a word label and then integers in each row, in row groups of 64MB.',
  mediaType: 'application/vnd.apache.parquet',
  extensions: ['parquet'],
  options: { columns: columnsOption, dictionary: dictionaryOption },
  prepare({ columns, dictionary }, kernel) {
    const words = vocabulary(dictionary, 'plain');
    // A label is its length in 4 bytes, and a word without its space.
    const labelBytes = 3 + words.typicalLength;
    const widest = new Layout(
      longestHeaders({ words, columns, dictionaryName: dictionary.name }),
      labelBytes,
    );
    const groupRows =
      LABELS_PER_BLOCK * Math.max(1, Math.floor(GROUP_BYTES / widest.rowBytes / LABELS_PER_BLOCK));
    const maxGroups = Math.floor(
      Math.min(MAX_FOOTER_BYTES / widest.groupIndexBytes, (1024 * GB) / GROUP_BYTES),
    );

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
    const file = (layout: Layout, seed: string, rows: number, note: Piece): Piece =>
      layout.file(
        rows,
        groupRows,
        (group, column, count) => {
          const key = keyOf(`parquet ${group} ${column}`, seed);
          return column === 0
            ? labels(key, count)
            : blocks(kernel, { key }, { size: 4 * count, blockBytes: INTEGER_BLOCK_BYTES, render });
        },
        note,
      );
    const layoutOf = (seed: string): Layout => new Layout(drawHeaders(words, columns + 1, seed), labelBytes);

    return {
      minBytes: file(widest, '', 1, NOTHING).size,
      maxBytes: maxGroups * GROUP_BYTES,
      make(size, seed) {
        const layout = layoutOf(seed);
        const { rowBytes, groupHeaderBytes, groupIndexBytes } = layout;
        // Past the first row, each whole group has one cost. The rows after those fill the group that has been begun.
        const room = size - file(layout, seed, 1, NOTHING).size;
        const groupCost = groupHeaderBytes + groupIndexBytes + groupRows * rowBytes;
        const further = Math.min(groupRows - 1, Math.floor((room % groupCost) / rowBytes));
        const note = fillerText(kernel, seed, (room % groupCost) - further * rowBytes);
        return file(layout, seed, 1 + Math.floor(room / groupCost) * groupRows + further, note);
      },
      makeRows(rows, seed) {
        const maxRows = (maxGroups - 1) * groupRows;
        if (rows <= maxRows) return file(layoutOf(seed), seed, rows, NOTHING);
        throw new BallastError(
          'size_out_of_range',
          `parquet cannot have ${rows} rows: with these options the most is ${maxRows}.`,
        );
      },
    };
  },
});
