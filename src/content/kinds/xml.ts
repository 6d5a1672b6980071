import type { Steps } from '../../runtime/steps.js';
import { dictionaryOption } from '../assets/options.js';
import type { Maker } from '../core/maker.js';
import { type Piece, concat } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { NS } from '../office/template.js';
import { checkTableNeedle, needleNumbers } from '../tables/plain/needle.js';
import {
  COLUMN_MEMORY_BYTES,
  type Markup,
  type Rows,
  Table,
  columnsOption,
  longestHeaders,
  measureTable,
} from '../tables/plain/table.js';
import { type Schema, buildSchema, schemaOption } from '../tables/typed/schema.js';
import { paddedTable } from '../tables/typed/text-formats.js';
import { escapeXml } from '../text/escapes.js';
import { needleOption, vocabulary } from '../text/vocabulary.js';
import { defineKind } from './kind.js';

const START = '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n';
const END = '</records>\n';
/** The letters that parsers of every edition of XML 1.0 take in a name. */
const LETTERS = 'A-Za-zÀ-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώА-яЁё一-龥';
const NOT_IN_NAME = new RegExp(`^[^${LETTERS}]|[^${LETTERS}\\d-]`, 'gu');
const MAX_NAME_BYTES = 60;

/** A word as an element's name. It keeps its length up to a limit, so the longest words give the longest names. */
function nameOf(word: string): string {
  const blanks = (text: string): string => '_'.repeat(Buffer.byteLength(text));
  const start = Buffer.from(word).subarray(0, MAX_NAME_BYTES);
  const name = start
    .toString()
    .replace(/\ufffd$/, '')
    .replace(NOT_IN_NAME, blanks);
  return name + '_'.repeat(start.length - Buffer.byteLength(name));
}

const markup: Markup = {
  header: () => '',
  literals(headers) {
    const names = headers.map(nameOf);
    const before = names.map((name, i) => `${i === 0 ? '<record>' : `</${names[i - 1]}>`}<${name}>`);
    return [...before, `</${names.at(-1)}></record>\n`];
  },
  paddable: true,
};

const ESCAPED_IN_NAME = new RegExp(`^[^${LETTERS}_]|[^${LETTERS}\\d_.-]|_(?=x[\\da-fA-F]{4})`, 'gu');

/** A header as an element's name, escaped as SQL/XML (ISO/IEC 9075-14) does it: `a b` is `a_x0020_b`. */
function escapedName(header: string): string {
  return header.replace(ESCAPED_IN_NAME, (character) => {
    const hex = character.codePointAt(0)!.toString(16).toUpperCase();
    return `_x${hex.padStart(hex.length > 4 ? 8 : 4, '0')}_`;
  });
}

function typedRecords(kernel: Kernel, schema: Schema): Steps<Maker> {
  const cells = schema.columns.map((column) => {
    const name = escapedName(column.header);
    return { column, open: `<${name}>`, close: `</${name}>`, nil: `<${name} xsi:nil="true"/>` };
  });
  const hasNulls = schema.columns.some(({ profile }) => profile.nullShare > 0);
  const start = hasNulls ? START.replace('<records', `<records xmlns:xsi="${NS.xsi}"`) : START;
  return paddedTable(
    kernel,
    schema,
    { encoding: 'xml', tokens: ['<record>', ...cells, '</record>\n'] },
    { start, end: END },
  );
}

export const xml = defineKind({
  name: 'xml',
  description: 'A table as XML, with a record for each row and an element for each column.',
  mediaType: 'application/xml',
  extensions: ['xml'],
  options: {
    schema: schemaOption,
    columns: columnsOption,
    dictionary: dictionaryOption,
    needle: needleOption,
  },
  *prepare({ schema, columns, dictionary, needle }, kernel) {
    if (schema) return yield* typedRecords(kernel, yield* buildSchema(schema, dictionary));
    checkTableNeedle(needle);
    const shape = {
      words: vocabulary(dictionary, 'xml', needle),
      dictionaryName: dictionary.name,
      columns,
      markup,
    };
    const needleRecord = (headers: string[], seed: string): string => {
      if (needle === undefined) return '';
      const cells = [escapeXml(needle), ...needleNumbers(columns, seed), ''];
      return markup
        .literals(headers)
        .map((literal, i) => literal + cells[i])
        .join('');
    };
    const document = (seed: string, rowsOf: (table: Table, frameBytes: number) => Rows): Piece => {
      const table = new Table(kernel, shape, seed);
      const end = needleRecord(table.headers, seed) + END;
      return concat([START, rowsOf(table, START.length + Buffer.byteLength(end)).piece, end]);
    };
    return {
      minBytes:
        measureTable(shape).minRowsBytes +
        Buffer.byteLength(START + needleRecord(longestHeaders(shape), '') + END),
      bodyBytes: () => COLUMN_MEMORY_BYTES * columns,
      make: (size, seed) => document(seed, (table, frameBytes) => table.sized(size - frameBytes)),
      makeRows: (rows, seed) =>
        document(seed, (table) => table.counted(needle === undefined ? rows : rows - 1)),
    };
  },
});
