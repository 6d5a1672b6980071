// A schema's table in Parquet. Each window of a column is one page: its header, a bit for each row that says whether it has
// a value, and the values.
import type { Steps } from '../../../runtime/steps.js';
import { GB } from '../../../units/size.js';
import { fillerText } from '../../core/filler.js';
import type { Maker } from '../../core/maker.js';
import { concat } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import { CellTable } from '../../tables/typed/components/cell-table.js';
import { hasValue } from '../../tables/typed/family.js';
import { type Histogram, Sampler, countBefore, zeroCounts } from '../../tables/typed/histogram.js';
import { memoryOf } from '../../tables/typed/memory.js';
import { RowLayout } from '../../tables/typed/row-layout.js';
import { type WindowHead, rowWriters, rowsPiece } from '../../tables/typed/rows.js';
import type { Column, Schema } from '../../tables/typed/schema.js';
import { longestWithin } from '../../tables/typed/sizing.js';
import {
  COMMON_FOOTER_BYTES,
  type Chunks,
  GROUP_BYTES,
  Layout,
  MAX_FILE_BYTES,
  MAX_FOOTER_BYTES,
  PAGE_HEADER_BYTES,
  pageHeader,
} from './layout.js';
import { fieldOf, writeStatistics } from './typed-columns.js';

/** Room in the footer for a last row group, the note, and rows that are longer than the mean. */
const SPARE_GROUPS = 8;
/** Row groups grow up to this, where that keeps the footer small enough for every reader. */
const MAX_GROUP_BYTES = GB;
/** The levels' length, and the header of their one bit-packed run. */
const LEVELS_HEADER_BYTES = 6;

/** A bit for each row but those of the class `skipped`, lowest first. It is 1 for the class `set`. */
function packBits(classes: Uint16Array, skipped: number, set: number): Buffer {
  const bytes = Buffer.allocUnsafe(Math.ceil(classes.length / 8)).fill(0);
  for (let row = 0, at = 0; row < classes.length; row++) {
    bytes[at >> 3]! |= Number(classes[row] === set) << (at & 7);
    at += Number(classes[row] !== skipped);
  }
  return bytes;
}

function levelsOf(presence: Uint16Array): Buffer[] {
  const bits = packBits(presence, -1, 1);
  const header = Buffer.allocUnsafe(LEVELS_HEADER_BYTES);
  const run = 2 * bits.length + 1;
  header.writeUInt32LE(2 + bits.length);
  header.set([128 | (run & 127), run >> 7], 4);
  return [header, bits];
}

function pagesOf({ columns, vectors, schema: { windowRows } }: RowLayout): WindowHead {
  const column = columns[0]!;
  const { model } = column;
  const [presence, classes] = [vectors.presenceOf(column), vectors.classesOf(column, model.variables[0]!)];
  const isOptional = model.nullShare > 0;
  const isBoolean = model.storage.as === 'boolean';
  const pageBytes = PAGE_HEADER_BYTES + (isOptional ? LEVELS_HEADER_BYTES : 0);
  return {
    bytesBefore: (rows) =>
      Math.ceil(rows / windowRows) * pageBytes +
      Math.ceil(rows / 8) * (Number(isOptional) + Number(isBoolean)),
    wrap(window) {
      // Booleans have room for every row, so that a page's size does not depend on its nulls.
      const values = isBoolean ? packBits(window.classesIn(classes), 0, 2) : window;
      const page = concat([...(isOptional ? levelsOf(window.classesIn(presence)) : []), values]);
      return concat([pageHeader(window.rows, page.size), page]);
    },
  };
}

export function* typedParquet(kernel: Kernel, schema: Schema): Steps<Maker> {
  const { columns, windowRows } = schema;
  const table = new CellTable();
  const layouts: RowLayout[] = [];
  for (const column of columns) {
    const isPrefixed = column.model.storage.as === 'string';
    const tokens = [{ column, open: isPrefixed ? '    ' : '', close: '', nil: '' }];
    layouts.push(yield* RowLayout.build(schema, { encoding: 'binary', tokens, isPrefixed }, table));
  }
  const writers = rowWriters(kernel, layouts);
  const pages = layouts.map(pagesOf);
  const fields = columns.map(fieldOf);
  const counts = zeroCounts(schema);
  const rowBytes = (bound: 'min' | 'mean' | 'max', rows = windowRows): number =>
    layouts.reduce((sum, layout, i) => sum + layout.rowBytes[bound] + pages[i]!.bytesBefore(rows) / rows, 0);

  const nullsBefore = (histogram: Histogram, { model, family }: Column, row: number): number => {
    countBefore(histogram, family, row, counts);
    const patterns = [...family.model.patternShares.keys()].filter((pattern) => !hasValue(model, pattern));
    return patterns.reduce((sum, pattern) => sum + counts[family.firstCounter + pattern]!, 0);
  };
  const chunksOf = (histogram: Histogram, groupRows: number): Chunks => ({
    rows: histogram.rows,
    groupRows,
    bytesBefore: (i, row) => layouts[i]!.bytesBefore(histogram, row, counts) + pages[i]!.bytesBefore(row),
    chunk: (i, from, to) => rowsPiece(writers[i]!, histogram, from, to, pages[i]),
    describe(out, i, from, to) {
      const column = columns[i]!;
      const { nullShare, storage } = column.model;
      const nulls =
        nullShare > 0 ? nullsBefore(histogram, column, to) - nullsBefore(histogram, column, from) : 0;
      writeStatistics(out, storage, fields[i]!, { from, to, nulls });
    },
  });
  yield;
  const sample = chunksOf(new Sampler(schema, '').histogram(1), windowRows);
  yield;
  const layout = new Layout(fields, sample);
  yield;
  const { frameBytes, groupIndexBytes } = layout;
  const meanRowBytes = rowBytes('mean');
  const minRowBytes = rowBytes('min');
  const groupRowsFor = (fileBytes: number): number => {
    const groups = Math.max(
      1,
      Math.floor((COMMON_FOOTER_BYTES - frameBytes) / groupIndexBytes) - SPARE_GROUPS,
    );
    const groupBytes = Math.min(MAX_GROUP_BYTES, Math.max(GROUP_BYTES, fileBytes / groups));
    return windowRows * Math.ceil(groupBytes / meanRowBytes / windowRows);
  };

  return {
    ...memoryOf(schema),
    minBytes: frameBytes + groupIndexBytes + rowBytes('max', 1),
    maxBytes: Math.min(
      MAX_FILE_BYTES,
      (Math.floor(MAX_FOOTER_BYTES / groupIndexBytes) - SPARE_GROUPS) * MAX_GROUP_BYTES,
    ),
    warning: schema.warning,
    make(size, seed) {
      const groupRows = groupRowsFor(size);
      const bytesOf = ({ rows, totals }: Histogram): number =>
        layouts.reduce(
          (sum, each, i) => sum + each.bytesOf(rows, totals) + pages[i]!.bytesBefore(rows),
          frameBytes + Math.ceil(rows / groupRows) * groupIndexBytes,
        );
      const histogram = longestWithin(new Sampler(schema, seed), size, minRowBytes, bytesOf);
      return layout.file(chunksOf(histogram, groupRows), fillerText(kernel, seed, size - bytesOf(histogram)));
    },
    makeRows: (rows, seed) =>
      layout.file(
        chunksOf(new Sampler(schema, seed).histogram(rows), groupRowsFor(rows * meanRowBytes)),
        concat([]),
      ),
  };
}
