import { LRUCache } from 'lru-cache';
import { BallastError } from '../../errors.js';
import { dictionaryOption, templateOption } from '../assets/options.js';
import { MAX_DOCUMENT_BYTES } from '../core/maker.js';
import { type Piece, concat, literal } from '../core/piece.js';
import { saltOf } from '../core/salt.js';
import { BLANK_WORKBOOK } from '../office/blanks.js';
import { coreProperties } from '../office/package.js';
import { MEDIA_TYPES } from '../office/template.js';
import { typedWorkbook } from '../office/typed-workbook.js';
import { SHEET_BYTES, SHEET_ROWS, workbook, workbookMemoryBytes } from '../office/workbook.js';
import { type Grid, leastRowDigits, markupOf, needleRow, sheet } from '../office/worksheet.js';
import {
  COLUMN_MEMORY_BYTES,
  type Rows,
  Table,
  columnsOption,
  measureTable,
  shapeOf,
} from '../tables/plain/table.js';
import { buildSchema, schemaOption } from '../tables/typed/schema.js';
import { propertyOptions } from '../text/properties.js';
import { needleOption, vocabulary } from '../text/vocabulary.js';
import { defineKind } from './kind.js';

const MAX_PART_BYTES = 100_000_000;
/** This many full sheets stay below 4 GiB, with their headers and a template. */
const MAX_FULL_SHEETS = 46;

const NO_ROWS: Rows = { piece: literal(''), count: 0 };

/** One seed's workbook, before its length is known. */
interface Book {
  table: Table;
  sheetBlocks: number;
  /** The least that the last sheet's rows can take. */
  lastRowsBytes: number;
  /** What the file takes besides the last sheet's rows. */
  bytesBeside(fullSheets: number): number;
  build(fullSheets: number, last: Rows): Piece;
}

function ofSize({ table, sheetBlocks, lastRowsBytes, bytesBeside, build }: Book, size: number): Piece {
  for (let full = Math.floor(size / (sheetBlocks * table.blockBytes)); ; full--) {
    const room = size - bytesBeside(full);
    if (room >= lastRowsBytes) return build(full, table.sized(room, full * sheetBlocks));
  }
}

function ofRows({ table, sheetBlocks, build }: Book, rows: number, needleRows: number): Piece {
  const sheetRows = sheetBlocks * table.rowsPerBlock;
  const maxRows = MAX_FULL_SHEETS * sheetRows;
  if (rows > maxRows) {
    throw new BallastError(
      'size_out_of_range',
      `xlsx cannot have ${rows} rows: with these options the most is ${maxRows}.`,
    );
  }
  const full = Math.ceil(rows / sheetRows) - 1;
  return build(full, table.counted(rows - needleRows - full * sheetRows, full * sheetBlocks));
}

export const xlsx = defineKind({
  name: 'xlsx',
  description: 'A table in an Excel workbook, over as many sheets as it needs.',
  mediaType: MEDIA_TYPES.xlsx,
  extensions: ['xlsx'],
  options: {
    schema: schemaOption,
    columns: columnsOption,
    dictionary: dictionaryOption,
    needle: needleOption,
    template: templateOption('xlsx'),
    ...propertyOptions,
  },
  *prepare(options, kernel, quirks) {
    const { schema, columns, dictionary, needle, template = BLANK_WORKBOOK } = options;
    if (schema) {
      const core = coreProperties(kernel, vocabulary(dictionary, 'cell'), options);
      return yield* typedWorkbook(kernel, yield* buildSchema(schema, dictionary, quirks), template, core);
    }
    const isBare = quirks.bareWorkbook ?? false;
    const leastDigits = leastRowDigits(columns, !isBare);
    const gridOf = (digits: number): Grid => ({ columns, digits, placesEveryCell: !isBare });
    const shape = shapeOf(options, 'cell', markupOf(gridOf(leastDigits)), quirks);
    const { headerBytes, minRowBytes, minRowsBytes } = measureTable(shape);
    const core = coreProperties(kernel, shape.words, options);
    const emptySheet = sheet(
      literal(' '.repeat(headerBytes)),
      columns,
      needleRow(needle, gridOf(leastDigits), '', 2),
    );

    const numberedShapes = new LRUCache({
      max: 4,
      memoMethod(digits: number) {
        const numbered = { ...shape, markup: markupOf(gridOf(digits)) };
        const isWider = !isBare && digits > leastDigits;
        return { numbered, lastRowsBytes: isWider ? measureTable(numbered).minRowsBytes : minRowsBytes };
      },
    });
    const packageBytes = new LRUCache({
      max: 4,
      memoMethod: (sheets: number) =>
        workbook(template, saltOf(''), core(''), Array<Piece>(sheets).fill(literal('')), { isBare }).size,
    });

    /** `maxRows` is at least what the longest sheet will have. */
    const open = (seed: string, maxRows: number): Book => {
      const digits = Math.max(leastDigits, String(Math.ceil(Math.min(maxRows, SHEET_ROWS)) + 2).length);
      const { numbered, lastRowsBytes } = numberedShapes.memo(digits);
      const table = new Table(kernel, numbered, seed);
      const sheetBlocks = Math.floor(
        Math.min(SHEET_ROWS / table.rowsPerBlock, SHEET_BYTES / table.blockBytes),
      );
      const header = literal(table.header);
      const sheetsOf = (fullSheets: number, last: Rows): Piece[] => {
        const rows = Array.from({ length: fullSheets }, (_, i) =>
          table.counted(sheetBlocks * table.rowsPerBlock, i * sheetBlocks),
        );
        const planted = needleRow(needle, gridOf(digits), seed, last.count + 2);
        rows.push({ piece: concat([last.piece, planted.piece]), count: last.count + planted.count });
        return rows.map((each) => sheet(header, columns, each));
      };
      return {
        table,
        sheetBlocks,
        lastRowsBytes,
        bytesBeside: (fullSheets) =>
          sheetsOf(fullSheets, NO_ROWS).reduce(
            (sum, { size }) => sum + size,
            packageBytes.memo(fullSheets + 1),
          ),
        build: (fullSheets, last) =>
          workbook(template, saltOf(seed), core(seed), sheetsOf(fullSheets, last), { isBare }),
      };
    };
    return {
      minBytes: packageBytes.memo(1) + emptySheet.size + minRowsBytes,
      maxBytes: MAX_DOCUMENT_BYTES,
      surroundings: { digits: String(SHEET_ROWS).length },
      sharedBytes: COLUMN_MEMORY_BYTES * columns,
      bodyBytes: (size) => workbookMemoryBytes(template, size) + COLUMN_MEMORY_BYTES * columns,
      make: (size, seed) => ofSize(open(seed, Math.min(size, MAX_PART_BYTES) / minRowBytes), size),
      makeRows: (rows, seed) =>
        ofRows(open(seed, Math.min(rows, MAX_PART_BYTES / minRowBytes)), rows, needle === undefined ? 0 : 1),
    };
  },
});
