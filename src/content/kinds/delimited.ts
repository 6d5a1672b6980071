import { quote } from '../../errors.js';
import { type Kind, defineKind } from '../kind.js';
import { defaulted, eolOption, flagOption, invalidOption } from '../options.js';
import { type Markup, columnsOption } from '../table/table.js';
import { textTable } from '../table/text-table.js';
import { DELIMITERS } from '../text/escapes.js';
import { dictionaryOption, vocabulary } from '../text/vocabulary.js';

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
    description: `A ${separator}-separated table: a word label and then integers in each row.`,
    mediaType: `${mediaType}; charset=utf-8`,
    extensions: [name],
    options: {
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
    prepare({ columns, dictionary, delimiter, eol, bom }, kernel) {
      const markup: Markup = {
        header: (headers) => (bom ? '\ufeff' : '') + headers.join(delimiter) + eol,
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
