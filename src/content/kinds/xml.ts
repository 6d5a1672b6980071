import { COMBINING_CHAR, DIGIT, EXTENDER, LETTER } from 'xmlchars/xml/1.0/ed4.js';
import type { Steps } from '../../runtime/steps.js';
import { dictionaryOption } from '../assets/options.js';
import type { Maker } from '../core/maker.js';
import { type Piece, concat } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { NS } from '../office/template.js';
import { needleNumbers } from '../tables/plain/needle.js';
import {
  COLUMN_MEMORY_BYTES,
  type Markup,
  type Rows,
  Table,
  columnsOption,
  longestHeaders,
  measureTable,
  shapeOf,
} from '../tables/plain/table.js';
import { type Schema, buildSchema, schemaOption } from '../tables/typed/schema.js';
import { paddedTable } from '../tables/typed/text-formats.js';
import { escapeXml } from '../text/escapes.js';
import { needleOption } from '../text/vocabulary.js';
import { defineKind } from './kind.js';

const START = '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n';
const END = '</records>\n';
const MAX_NAME_BYTES = 60;

/** What a name may start with, and what else may follow, as the contents of character classes. */
interface Alphabet {
  letters: string;
  others: string;
}

/** The fourth edition of XML 1.0 allows fewer names than the fifth, and expat and Xerces still follow it. */
const ALPHABET: Alphabet = { letters: LETTER, others: DIGIT + COMBINING_CHAR + EXTENDER };
const NARROW_ALPHABET: Alphabet = { letters: 'A-Za-zÀ-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώА-яЁё一-龥', others: '0-9' };

function markupOf({ letters, others }: Alphabet): Markup {
  const unfit = new RegExp(`^[^${letters}]|[^${letters}${others}-]`, 'gu');
  const blanks = (text: string): string => '_'.repeat(Buffer.byteLength(text));
  // A word keeps its length up to a limit, so the longest words give the longest names.
  const nameOf = (word: string): string => {
    const start = Buffer.from(word).subarray(0, MAX_NAME_BYTES);
    const name = start
      .toString()
      .replace(/\ufffd$/, '')
      .replace(unfit, blanks);
    return name + '_'.repeat(start.length - Buffer.byteLength(name));
  };
  return {
    header: () => '',
    literals(headers) {
      const names = headers.map(nameOf);
      const before = names.map((name, i) => `${i === 0 ? '<record>' : `</${names[i - 1]}>`}<${name}>`);
      return [...before, `</${names.at(-1)}></record>\n`];
    },
    paddable: true,
  };
}

/** Gives a header as an element's name, escaped as SQL/XML (ISO/IEC 9075-14) does it: `a b` is `a_x0020_b`. */
function nameEscaper({ letters, others }: Alphabet): (header: string) => string {
  const unfit = new RegExp(`^[^${letters}_]|[^${letters}${others}_.-]|_(?=x[\\da-fA-F]{4})`, 'gu');
  return (header) =>
    header.replace(unfit, (character) => {
      const hex = character.codePointAt(0)!.toString(16).toUpperCase();
      return `_x${hex.padStart(hex.length > 4 ? 8 : 4, '0')}_`;
    });
}

function typedRecords(kernel: Kernel, schema: Schema, alphabet: Alphabet): Steps<Maker> {
  const escapedName = nameEscaper(alphabet);
  const cells = schema.columns.map((column) => {
    const name = escapedName(column.header);
    return { column, open: `<${name}>`, close: `</${name}>`, nil: `<${name} xsi:nil="true"/>` };
  });
  const hasNulls = schema.columns.some(({ model }) => model.nullShare > 0);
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
  *prepare(options, kernel, quirks) {
    const { schema, columns, dictionary, needle } = options;
    const alphabet = quirks.narrowNames ? NARROW_ALPHABET : ALPHABET;
    if (schema) return yield* typedRecords(kernel, yield* buildSchema(schema, dictionary, quirks), alphabet);
    const markup = markupOf(alphabet);
    const shape = shapeOf(options, 'xml', markup, quirks);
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
      surroundings: { digits: 4 },
      bodyBytes: () => COLUMN_MEMORY_BYTES * columns,
      make: (size, seed) => document(seed, (table, frameBytes) => table.sized(size - frameBytes)),
      makeRows: (rows, seed) =>
        document(seed, (table) => table.counted(needle === undefined ? rows : rows - 1)),
    };
  },
});
