// The XML of a worksheet. Each row and its first cell state their place, because some readers, exceljs among them,
// need that. Numbers have room for a fixed count of digits, so that all blocks of rows have one size.
import { fractions, keyOf } from '../key.js';
import { type Piece, concat, literal } from '../piece.js';
import type { Markup, Rows } from '../table/table.js';
import { escapeCell } from '../text/escapes.js';
import { NS, XML_DECLARATION } from './template.js';

export const MIN_ROW_DIGITS = 4;

const [TEXT_START, TEXT_END] = ['t="inlineStr"><is><t>', '</t></is></c>'];

/** A row up to its label. With no number, there are blanks for the kernel to write one into. */
function rowStart(columns: number, digits: number, number?: number): string {
  const place = (number === undefined ? '' : `${number}"`).padEnd(digits + 1);
  return `<row r="${place} spans="1:${columns + 1}" ht="15"><c r="A${place} ${TEXT_START}`;
}

export function markupOf(columns: number, digits: number): Markup {
  const start = rowStart(columns, digits);
  return {
    header: (headers) =>
      `${rowStart(columns, 1, 1)}${headers.join(`${TEXT_END}<c ${TEXT_START}`)}${TEXT_END}</row>`,
    literals: () => [
      start,
      `${TEXT_END}<c><v>`,
      ...Array<string>(columns - 1).fill('</v></c><c><v>'),
      '</v></c></row>',
    ],
    numberAt: [start.indexOf('r="') + 3, start.indexOf('r="A') + 4],
    paddable: true,
    sealed: true,
  };
}

/** The row that has the needle as its label. Its numbers have four digits, so that its size is fixed. */
export function needleRow(
  needle: string | undefined,
  columns: number,
  seed: string,
  digits: number,
  number: number,
): Rows {
  if (needle === undefined) return { piece: literal(''), count: 0 };
  const draw = fractions(keyOf('needle row', seed));
  const cells = Array.from(
    { length: columns },
    (_, i) => `<c><v>${1000 + Math.floor(draw(i) * 9000)}</v></c>`,
  );
  const text = `${rowStart(columns, digits, number)}${escapeCell(needle)}${TEXT_END}${cells.join('')}</row>`;
  return { piece: literal(text), count: 1 };
}

function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

/** The sheet's size does not depend on its row count, since spaces make up for a shorter dimension. */
export function sheet(header: string, columns: number, { piece, count }: Rows): Piece {
  const dimension = `<dimension ref="A1:${columnName(columns)}${count + 1}"/>`.padEnd(32);
  const start = `${XML_DECLARATION}<worksheet xmlns="${NS.x}">${dimension}<sheetFormatPr baseColWidth="12" defaultRowHeight="15"/><sheetData>`;
  return concat([start + header, piece, '</sheetData></worksheet>']);
}
