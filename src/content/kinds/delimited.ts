import { quote } from '../../errors.js';
import { dictionaryOption } from '../assets/options.js';
import { defaulted, eolOption, flagOption, invalidOption } from '../core/options.js';
import { type Markup, columnsOption } from '../tables/plain/table.js';
import { textTable } from '../tables/plain/text-table.js';
import { buildSchema, schemaOption } from '../tables/typed/schema.js';
import { delimitedTable } from '../tables/typed/text-formats.js';
import { DELIMITERS } from '../text/escapes.js';
import { vocabulary } from '../text/vocabulary.js';
import { type Kind, defineKind } from './kind.js';

const NAMED = new Map(
  Object.entries({ comma: ',', semicolon: ';', pipe: '|', colon: ':', tab: '\t', '\\t': '\t', space: ' ' }),
);

function readDelimiter(input: string): string {
  const delimiter = NAMED.get(input) ?? input;
  if (delimiter.length === 1 && DELIMITERS.includes(delimiter)) return delimiter;
  throw invalidOption(`${quote(input)} is not a comma, semicolon, pipe, colon, tab or space.`);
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
    },
    *prepare({ schema, columns, dictionary, delimiter, eol, bom }, kernel) {
      const start = bom ? '\ufeff' : '';
      if (schema)
        return yield* delimitedTable(kernel, yield* buildSchema(schema, dictionary), {
          delimiter,
          eol,
          start,
        });
      const markup: Markup = {
        header: (headers) => start + headers.join(delimiter) + eol,
        literals: () => ['', ...Array<string>(columns).fill(delimiter), eol],
      };
      return textTable(kernel, {
        words: vocabulary(dictionary, 'field'),
        dictionaryName: dictionary.name,
        columns,
        markup,
      });
    },
  });
}

export const csv = delimited('csv', 'text/csv', 'comma', 'crlf');
export const tsv = delimited('tsv', 'text/tab-separated-values', 'tab', 'lf');
