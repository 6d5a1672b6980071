import { quote } from '../../errors.js';
import { dictionaryOption } from '../assets/options.js';
import { defaulted, eolOption, flagOption, invalidOption, optional } from '../core/options.js';
import { type Markup, columnsOption, shapeOf } from '../tables/plain/table.js';
import { textTable } from '../tables/plain/text-table.js';
import { badRowOptions, checkBadRowOptions } from '../tables/typed/bad-rows/options.js';
import { type Schema, buildSchema, schemaOption } from '../tables/typed/schema.js';
import { columnLabel } from '../tables/typed/syntax.js';
import { delimitedTable } from '../tables/typed/text-formats.js';
import { DELIMITERS, isFormula } from '../text/escapes.js';
import { type Kind, defineKind } from './kind.js';

const NAMED = new Map(
  Object.entries({ comma: ',', semicolon: ';', pipe: '|', colon: ':', tab: '\t', '\\t': '\t', space: ' ' }),
);

function readDelimiter(input: string): string {
  const delimiter = NAMED.get(input) ?? input;
  if (delimiter.length === 1 && DELIMITERS.includes(delimiter)) return delimiter;
  throw invalidOption(`${quote(input)} is not a comma, semicolon, pipe, colon, tab or space.`);
}

/** With an apostrophe such a text is no longer the caller's, and without one it is unsafe to open, so the caller must choose. */
function refuseFormulas({ columns }: Schema): void {
  for (const [i, { header, model }] of columns.entries()) {
    const formula = isFormula(header) ? header : model.formula;
    if (formula === undefined) continue;
    throw invalidOption(
      `schema: ${columnLabel(i, header)}: a spreadsheet would run ${quote(formula)} as a formula. Set escapeFormulas to true for an apostrophe before it, or to false to write it as it is.`,
    );
  }
}

function delimited(name: string, mediaType: string, separator: string, eol: 'lf' | 'crlf'): Kind {
  return defineKind({
    name,
    description: `A ${separator}-separated table, with your own columns or with a word and integers in each row.`,
    mediaType: `${mediaType}; charset=utf-8`,
    extensions: [name],
    options: {
      schema: schemaOption,
      columns: columnsOption,
      dictionary: dictionaryOption,
      delimiter: defaulted(
        {
          type: 'text',
          description: 'A comma, semicolon, pipe, colon, tab or space: the character or its name.',
          default: separator,
        },
        readDelimiter,
      ),
      eol: eolOption(eol),
      bom: flagOption('Start with a byte-order mark, which tells Excel that the file is UTF-8.'),
      escapeFormulas: optional(
        {
          type: 'boolean',
          description:
            'Whether a header or value that a spreadsheet would run gets an apostrophe. Until it is given, such a schema is refused.',
        },
        flagOption('').parse,
      ),
      ...badRowOptions,
    },
    *prepare(options, kernel, quirks) {
      const { schema, columns, dictionary, delimiter, eol, bom, escapeFormulas, badRows, defects } = options;
      checkBadRowOptions(options);
      const start = bom ? '\ufeff' : '';
      const encoding = quirks.escapedSigns
        ? 'unsignedField'
        : escapeFormulas === false
          ? 'field'
          : 'inertField';
      if (schema) {
        const typed = yield* buildSchema(schema, dictionary, quirks);
        if (escapeFormulas === undefined) refuseFormulas(typed);
        return yield* delimitedTable(kernel, typed, { delimiter, eol, start, encoding, badRows, defects });
      }
      const markup: Markup = {
        header: (headers) => start + headers.join(delimiter) + eol,
        literals: () => ['', ...Array<string>(columns).fill(delimiter), eol],
      };
      return textTable(kernel, shapeOf(options, encoding, markup, quirks));
    },
  });
}

export const csv = delimited('csv', 'text/csv', 'comma', 'crlf');
export const tsv = delimited('tsv', 'text/tab-separated-values', 'tab', 'lf');
