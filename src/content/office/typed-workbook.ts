// A schema's table as a workbook. Every sheet starts with the headers, and the rows go on from sheet to sheet.
import { BallastError, quote } from '../../errors.js';
import type { Steps } from '../../runtime/steps.js';
import { deflated } from '../containers/zip/deflate.js';
import { crcOfZeros } from '../core/crc.js';
import { fillerWarning, whitespace } from '../core/filler.js';
import { MAX_DOCUMENT_BYTES, type Maker } from '../core/maker.js';
import { invalidOption } from '../core/options.js';
import { type Piece, concat, lazy, literal } from '../core/piece.js';
import { saltOf } from '../core/salt.js';
import type { Kernel } from '../kernels/kernel.js';
import { counter } from '../tables/typed/components/numbers.js';
import { type Histogram, Sampler } from '../tables/typed/histogram.js';
import { memoryOf } from '../tables/typed/memory.js';
import { type Cell, RowLayout } from '../tables/typed/row-layout.js';
import { rowWriters, rowsPiece } from '../tables/typed/rows.js';
import type { Column, Schema } from '../tables/typed/schema.js';
import { ROW_FILLER_CAUSE, longestWithin } from '../tables/typed/sizing.js';
import type { Storage } from '../tables/typed/types.js';
import { escapeCell } from '../text/escapes.js';
import { WORKBOOK_STYLES } from './blanks.js';
import {
  DATE_FORMAT,
  FIRST_CUSTOM_ID,
  NUMBER_FORMATS,
  TIMESTAMP_FORMAT,
  cellFormatOf,
} from './number-formats.js';
import type { Template } from './template.js';
import { SHEET_BYTES, SHEET_ROWS, workbook, workbookMemoryBytes } from './workbook.js';
import { columnName, sheet } from './worksheet.js';

/** With no format, a spreadsheet shows a longer number as 1.2E+11. */
const MAX_GENERAL = 1e10;
/** In characters. A number or a date that is wider than its column shows as ###. */
const WIDTHS = { min: 12, max: 50, timestamp: 20 };
const TEXT_END = '</t></is></c>';

function typedStyles(): ReturnType<typeof deflated> {
  const formats = NUMBER_FORMATS.map(
    (code, i) => `<numFmt numFmtId="${FIRST_CUSTOM_ID + i}" formatCode="${code}"/>`,
  );
  const cellFormats = NUMBER_FORMATS.map((_, i) => {
    const attributes = Object.entries(cellFormatOf(FIRST_CUSTOM_ID + i)).map(
      ([name, value]) => `${name}="${value}"`,
    );
    return `<xf ${attributes.join(' ')}/>`;
  });
  const xml = WORKBOOK_STYLES.replace('<fonts>', `<numFmts>${formats.join('')}</numFmts><fonts>`);
  return deflated(Buffer.from(xml.replace('</cellXfs>', `${cellFormats.join('')}</cellXfs>`)));
}

let styles: ReturnType<typeof deflated> | undefined;

/** The template with the number formats in its style sheet, if it has one. */
function styled(template: Template, { columns }: Schema): { template: Template; firstFormat: number } {
  const refuse = (why: string): never => {
    throw invalidOption(`template: ${quote(template.name)} cannot take this schema: ${why}`);
  };
  const { typedStyles, countsFrom1904, parts } = template;
  if (countsFrom1904 && columns.some(({ model }) => ['date', 'timestamp'].includes(model.storage.as)))
    refuse('its dates count from 1904. Save it with the 1900 date system.');
  if (!typedStyles) return { template, firstFormat: 1 };
  if ('error' in typedStyles) return refuse(typedStyles.error);
  const { part, firstFormat } = typedStyles;
  return {
    template: { ...template, parts: parts.map((own) => (own.name === part.name ? part : own)) },
    firstFormat,
  };
}

function numberFormatOf(storage: Storage): number | undefined {
  if (storage.as === 'date') return DATE_FORMAT;
  if (storage.as === 'timestamp') return TIMESTAMP_FORMAT;
  if (storage.as === 'decimal') return storage.places;
  const isLong =
    (storage.as === 'id' && storage.first > MAX_GENERAL) ||
    (storage.as === 'integer' && Math.max(-storage.range.min, storage.range.max) > MAX_GENERAL);
  return isLong ? 0 : undefined;
}

function textStart(hasBlanks = false): string {
  return `" t="inlineStr"><is><t${hasBlanks ? ' xml:space="preserve"' : ''}>`;
}

/** What follows the number of a cell's row. */
function cellOf(column: Column, firstFormat: number): Cell {
  const { storage, hasBlanks } = column.model;
  const nil = '"/>';
  if (storage.as === 'string' || storage.as === 'uuid')
    return { column, open: textStart(hasBlanks), close: TEXT_END, nil };
  const format = numberFormatOf(storage);
  const attribute =
    storage.as === 'boolean' ? ' t="b"' : format === undefined ? '' : ` s="${firstFormat + format}"`;
  return { column, open: `"${attribute}><v>`, close: '</v></c>', nil };
}

function headerRow({ columns }: Schema): string {
  const cells = columns.map(
    ({ header }, i) =>
      `<c r="${columnName(i)}1${textStart(/\s/.test(header))}${escapeCell(header)}${TEXT_END}`,
  );
  return `<row r="1">${cells.join('')}</row>`;
}

function columnWidths({ columns, longestBytes }: RowLayout): string {
  const elements = columns.flatMap(({ header, model }, i) => {
    const valueWidth = model.storage.as === 'timestamp' ? WIDTHS.timestamp : longestBytes[i]! + 1;
    const width = Math.min(WIDTHS.max, Math.max(valueWidth, header.length + 1));
    return width > WIDTHS.min ? `<col min="${i + 1}" max="${i + 1}" width="${width}" customWidth="1"/>` : [];
  });
  return elements.length > 0 ? `<cols>${elements.join('')}</cols>` : '';
}

function meanBytesOf(layout: RowLayout): number {
  return layout.rowBytes.mean + layout.countedBytes(SHEET_ROWS) / SHEET_ROWS;
}

export function* typedWorkbook(
  kernel: Kernel,
  schema: Schema,
  given: Template,
  core: (seed: string) => Piece,
): Steps<Maker> {
  const { template, firstFormat } = styled(given, schema);
  const cells = schema.columns.map((column) => cellOf(column, firstFormat));
  const layoutWith = (sheetRows: number): Steps<RowLayout> => {
    const number = counter(2, sheetRows);
    const row = cells.flatMap((cell, i) => [`<c r="${columnName(i)}`, number, cell]);
    return RowLayout.build(schema, {
      encoding: 'cell',
      tokens: ['<row r="', number, '">', ...row, '</row>'],
      isSealed: true,
    });
  };
  const meanRowBytes = meanBytesOf(yield* layoutWith(SHEET_ROWS));
  const windows = Math.floor(Math.min(SHEET_ROWS, SHEET_BYTES / meanRowBytes) / schema.windowRows);
  const sheetRows = Math.max(1, windows) * schema.windowRows;
  const layout = yield* layoutWith(sheetRows);
  const [writer] = rowWriters(kernel, [layout]);
  yield;
  const header = literal(headerRow(schema));
  yield;
  const widths = literal(columnWidths(layout));
  yield;

  const build = (seed: string, sheets: { piece: Piece; count: number }[]): Piece => {
    const salt = saltOf(seed);
    // The rows all have the CRC of zeros. These blanks give each seed's sheets a CRC of their own.
    const mark = [0, 1, 2, 3].map(salt.blanks).join('');
    const parts = sheets.map(({ piece, count }) =>
      sheet(header, cells.length - 1, { piece: concat([piece, mark]), count }, widths),
    );
    return workbook(template, salt, core(seed), parts, { styles: (styles ??= typedStyles()) });
  };
  const frames = new Map<number, number>();
  const frameBytes = (sheets: number): number => {
    const empty = (): Piece =>
      build(
        '',
        Array.from({ length: sheets }, () => ({ piece: literal(''), count: 0 })),
      );
    if (!frames.has(sheets)) frames.set(sheets, empty().size);
    return frames.get(sheets)!;
  };
  const file = (seed: string, histogram: Histogram, padding: string): Piece => {
    const length = Math.ceil(histogram.rows / sheetRows);
    const firstRows = Float64Array.from({ length: length + 1 }, (_, i) =>
      Math.min(histogram.rows, i * sheetRows),
    );
    const starts = length === 1 ? [0, rowsBytes(histogram)] : layout.bytesBeforeEach(histogram, firstRows);
    const sheets = Array.from({ length }, (_, i) => {
      const [from, to, size] = [firstRows[i]!, firstRows[i + 1]!, starts[i + 1]! - starts[i]!];
      const rows = {
        ...lazy(size, () => rowsPiece(writer!, histogram, from, to)),
        crc: () => crcOfZeros(size),
      };
      return { piece: to < histogram.rows ? rows : concat([rows, padding]), count: to - from };
    });
    return build(seed, sheets);
  };
  const rowsBytes = ({ rows, totals }: Histogram): number => layout.bytesOf(rows, totals);
  const maxRows = Math.floor((0.99 * MAX_DOCUMENT_BYTES - frameBytes(1)) / meanRowBytes);

  const { sharedBytes, bodyBytes } = memoryOf(schema);
  return {
    sharedBytes,
    bodyBytes: (size) => bodyBytes(size) + workbookMemoryBytes(template, size),
    minBytes: frameBytes(1) + layout.rowBytes.max + layout.countedBytes(1),
    maxBytes: MAX_DOCUMENT_BYTES,
    warning: schema.warning,
    make(size, seed) {
      const sampler = new Sampler(schema, seed);
      const within = (room: number): Histogram =>
        longestWithin(sampler, Math.max(0, room), layout.rowBytes.min, rowsBytes);
      // The rows alone say how many sheets there can be at the most. Each sheet takes some of their room.
      for (let sheets = Math.ceil(within(size).rows / sheetRows); ; sheets--) {
        const room = size - frameBytes(sheets);
        const fitting = within(room);
        if (fitting.rows <= (sheets - 1) * sheetRows) continue;
        const histogram = fitting.rows > sheets * sheetRows ? sampler.histogram(sheets * sheetRows) : fitting;
        const spareBytes = room - rowsBytes(histogram);
        return {
          ...file(seed, histogram, whitespace(seed, spareBytes)),
          warning: fillerWarning(size, spareBytes, ROW_FILLER_CAUSE),
        };
      }
    },
    makeRows(rows, seed) {
      if (rows <= maxRows) return file(seed, new Sampler(schema, seed).histogram(rows), '');
      throw new BallastError(
        'size_out_of_range',
        `xlsx cannot have ${rows} rows: with these options the most is ${maxRows}.`,
      );
    },
  };
}
