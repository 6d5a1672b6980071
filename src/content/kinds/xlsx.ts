import { BallastError, quote } from '../../errors.js';
import { fractions, keyOf } from '../key.js';
import { MAX_DOCUMENT_BYTES, defineKind } from '../kind.js';
import { BLANK_WORKBOOK } from '../office/blanks.js';
import { coreProperties, officePackage, templateOption } from '../office/package.js';
import {
  MEDIA_TYPES,
  NS,
  OFFICE_TYPE,
  type Template,
  XML_DECLARATION,
  override,
  relationship,
} from '../office/template.js';
import { invalidOption } from '../options.js';
import { type Piece, concat, literal } from '../piece.js';
import { type Markup, type Rows, Table, columnsOption, measureTable } from '../table/table.js';
import { escapeCell } from '../text/escapes.js';
import { propertyOptions } from '../text/properties.js';
import { dictionaryOption, needleOption, vocabulary } from '../text/vocabulary.js';

// Excel holds 1,048,576 rows in a sheet, and Apache POI opens 100,000,000 bytes in a part.
// The margins are for the last sheet, which takes up what is too little for a sheet of its own.
const SHEET_ROWS = 1_000_000;
const SHEET_BYTES = 90_000_000;
/** This many full sheets stay below 4 GiB, with their headers and a template. */
const MAX_FULL_SHEETS = 46;

const SHEET_TYPE = `${OFFICE_TYPE}.spreadsheetml.worksheet+xml`;
const [TEXT_START, TEXT_END] = ['<c t="inlineStr"><is><t>', '</t></is></c>'];
const NO_ROWS: Rows = { piece: literal(''), count: 0 };

const MARKUP: Markup = {
  header: (headers) => `<row>${TEXT_START}${headers.join(TEXT_END + TEXT_START)}${TEXT_END}</row>`,
  literals: (headers) => [
    `<row>${TEXT_START}`,
    `${TEXT_END}<c><v>`,
    ...Array<string>(headers.length - 2).fill('</v></c><c><v>'),
    '</v></c></row>',
  ],
  paddable: true,
  sealed: true,
};

function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

/** The sheet's size does not depend on its row count, since spaces make up for a shorter dimension. */
function sheet(header: string, columns: number, { piece, count }: Rows): Piece {
  const dimension = `<dimension ref="A1:${columnName(columns)}${count + 1}"/>`.padEnd(32);
  const start = `${XML_DECLARATION}<worksheet xmlns="${NS.x}">${dimension}<sheetFormatPr baseColWidth="12" defaultRowHeight="15"/><sheetData>`;
  return concat([start + header, piece, '</sheetData></worksheet>']);
}

function workbook(template: Template, properties: Piece, sheets: Piece[]): Piece {
  const numbers = sheets.map((_, i) => template.firstNumber + i);
  const target = (number: number): string => `worksheets/sheet${number}.xml`;
  const slots = {
    properties,
    types: numbers.map((n) => override(template.folder + target(n), SHEET_TYPE)).join(''),
    relationships: numbers.map((n) => relationship(`rId${n}`, 'worksheet', target(n))).join(''),
    main: numbers.map((n) => `<sheet name="Sheet${n}" sheetId="${n}" r:id="rId${n}"/>`).join(''),
  };
  return officePackage(
    template,
    slots,
    sheets.map((body, i) => ({ name: template.folder + target(numbers[i]!), body })),
  );
}

/** The row that has the needle as its label. Its numbers have four digits, so that its size is fixed. */
function needleRow(needle: string | undefined, columns: number, seed: string): Rows {
  if (needle === undefined) return NO_ROWS;
  const draw = fractions(keyOf('needle row', seed));
  const cells = Array.from(
    { length: columns },
    (_, i) => `<c><v>${1000 + Math.floor(draw(i) * 9000)}</v></c>`,
  );
  return {
    piece: literal(`<row>${TEXT_START}${escapeCell(needle)}${TEXT_END}${cells.join('')}</row>`),
    count: 1,
  };
}

/** One seed's workbook, before its length is known. */
interface Book {
  table: Table;
  sheetBlocks: number;
  build(fullSheets: number, last: Rows): Piece;
}

function ofSize({ table, sheetBlocks, build }: Book, size: number, minRowsBytes: number): Piece {
  for (let full = Math.floor(size / (sheetBlocks * table.blockBytes)); ; full--) {
    const room = size - build(full, NO_ROWS).size;
    if (room >= minRowsBytes) return build(full, table.sized(room, full * sheetBlocks));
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
    columns: columnsOption,
    dictionary: dictionaryOption,
    needle: needleOption,
    template: templateOption('xlsx'),
    ...propertyOptions,
  },
  prepare(options, kernel) {
    const { columns, dictionary, needle, template = BLANK_WORKBOOK } = options;
    if (needle !== undefined && /^\d{1,4}$/.test(needle)) {
      throw invalidOption(`needle: ${quote(needle)} would also occur among the numbers. Use a longer one.`);
    }
    const shape = {
      words: vocabulary(dictionary, 'cell', needle),
      dictionaryName: dictionary.name,
      columns,
      markup: MARKUP,
    };
    const { headerBytes, minRowsBytes } = measureTable(shape);
    const core = coreProperties(kernel, shape.words, options);
    const emptySheet = sheet(' '.repeat(headerBytes), columns, needleRow(needle, columns, ''));

    const open = (seed: string): Book => {
      const table = new Table(kernel, shape, seed);
      const sheetBlocks = Math.floor(
        Math.min(SHEET_ROWS / table.rowsPerBlock, SHEET_BYTES / table.blockBytes),
      );
      const [properties, planted] = [core(seed), needleRow(needle, columns, seed)];
      const build = (fullSheets: number, last: Rows): Piece => {
        const rows = Array.from({ length: fullSheets }, (_, i) =>
          table.counted(sheetBlocks * table.rowsPerBlock, i * sheetBlocks),
        );
        rows.push({ piece: concat([last.piece, planted.piece]), count: last.count + planted.count });
        return workbook(
          template,
          properties,
          rows.map((each) => sheet(table.header, columns, each)),
        );
      };
      return { table, sheetBlocks, build };
    };
    return {
      minBytes: workbook(template, core(''), [emptySheet]).size + minRowsBytes,
      maxBytes: MAX_DOCUMENT_BYTES,
      make: (size, seed) => ofSize(open(seed), size, minRowsBytes),
      makeRows: (rows, seed) => ofRows(open(seed), rows, needle === undefined ? 0 : 1),
    };
  },
});
