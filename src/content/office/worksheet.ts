// The XML of a worksheet. Every row and cell states its place, because many readers need that. Numbers have room for a
// fixed count of digits, so that all blocks of rows have one size.
import { type Piece, concat, literal } from '../core/piece.js';
import { needleNumbers } from '../tables/plain/needle.js';
import type { Markup, Rows } from '../tables/plain/table.js';
import { escapeCell } from '../text/escapes.js';
import { NS, XML_DECLARATION } from './template.js';

const TEXT_START = 't="inlineStr"><is><t>';
const TEXT_END = '</t></is></c>';

/** How a sheet's rows are written. */
export interface Grid {
  columns: number;
  /** The most digits of a row's number. */
  digits: number;
  placesEveryCell: boolean;
}

/** A wide sheet has few rows for its size, so room for long numbers in all its cells would be mostly blanks. */
export function leastRowDigits(columns: number, placesEveryCell: boolean): number {
  return placesEveryCell && columns >= 200 ? 2 : 4;
}

/** With no number, there are blanks for the kernel to write one into. */
function placeOf(digits: number, number?: number): string {
  return (number === undefined ? '' : `${number}"`).padEnd(digits + 1);
}

/** A row up to its label. */
function rowStart({ columns, digits }: Grid, number?: number): string {
  const place = placeOf(digits, number);
  return `<row r="${place} spans="1:${columns + 1}" ht="15"><c r="A${place} ${TEXT_START}`;
}

/** The start of the cell in a column after the label's, without its closing bracket. */
function cellStart({ digits, placesEveryCell }: Grid, column: number, number?: number): string {
  return placesEveryCell ? `<c r="${columnName(column)}${placeOf(digits, number)}` : '<c';
}

export function markupOf(grid: Grid): Markup {
  const start = rowStart(grid);
  const top = { ...grid, digits: 1 };
  const headingStarts = Array.from({ length: grid.columns + 1 }, (_, column) =>
    column === 0 ? rowStart(top, 1) : `${cellStart(top, column, 1)} ${TEXT_START}`,
  );
  const literals = [
    start,
    ...Array.from(
      { length: grid.columns },
      (_, i) => `${i === 0 ? TEXT_END : '</v></c>'}${cellStart(grid, i + 1)}><v>`,
    ),
    '</v></c></row>',
  ];
  return {
    header: (headers) =>
      `${headers.map((text, column) => headingStarts[column] + text + TEXT_END).join('')}</row>`,
    literals: () => literals,
    numberAt: [start.indexOf('r="') + 3, start.indexOf('r="A') + 4],
    cellNumberBack: grid.placesEveryCell ? `${placeOf(grid.digits)}><v>`.length : 0,
    paddable: true,
    sealed: true,
  };
}

/** The row that has the needle as its label. */
export function needleRow(needle: string | undefined, grid: Grid, seed: string, number: number): Rows {
  if (needle === undefined) return { piece: literal(''), count: 0 };
  const cells = needleNumbers(grid.columns, seed).map(
    (value, i) => `${cellStart(grid, i + 1, number)}><v>${value}</v></c>`,
  );
  return {
    piece: literal(`${rowStart(grid, number)}${escapeCell(needle)}${TEXT_END}${cells.join('')}</row>`),
    count: 1,
  };
}

export function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

/** The sheet's size does not depend on its row count, since spaces make up for a shorter dimension. */
export function sheet(
  header: Piece,
  columns: number,
  { piece, count }: Rows,
  widths: Piece | string = '',
): Piece {
  const dimension = `<dimension ref="A1:${columnName(columns)}${count + 1}"/>`.padEnd(32);
  const start = `${XML_DECLARATION}<worksheet xmlns="${NS.x}">${dimension}<sheetFormatPr baseColWidth="12" defaultRowHeight="15"/>`;
  return concat([start, widths, '<sheetData>', header, piece, '</sheetData></worksheet>']);
}
