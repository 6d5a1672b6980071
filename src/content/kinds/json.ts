import { type Kind, defineKind } from '../kind.js';
import { concat, slice } from '../piece.js';
import { type Markup, columnsOption } from '../table/table.js';
import { type Frame, textTable } from '../table/text-table.js';
import { dictionaryOption, vocabulary } from '../text/vocabulary.js';

interface Dialect extends Pick<Kind, 'name' | 'description' | 'mediaType' | 'extensions'> {
  rowStart: string;
  rowEnd: string;
  frame?: Frame;
}

function objects({ rowStart, rowEnd, frame, ...kind }: Dialect): Kind {
  const markup: Markup = {
    header: () => '',
    literals: (keys) => [
      ...keys.map((key, i) => (i === 0 ? `${rowStart}"${key}":"` : `${i === 1 ? '"' : ''},"${key}":`)),
      rowEnd,
    ],
    paddable: true,
  };
  return defineKind({
    ...kind,
    options: { columns: columnsOption, dictionary: dictionaryOption },
    prepare: ({ columns, dictionary }, kernel) =>
      textTable(
        kernel,
        { words: vocabulary(dictionary, 'json'), dictionaryName: dictionary.name, columns, markup },
        frame,
      ),
  });
}

export const json = objects({
  name: 'json',
  description: 'A table as one JSON array, with an object for each row.',
  mediaType: 'application/json',
  extensions: ['json'],
  rowStart: ',\n{',
  rowEnd: '}',
  // The bracket takes the place of the first row's comma.
  frame: { bytes: 3, wrap: (rows) => concat(['[', slice(rows, 1, rows.size - 1), '\n]\n']) },
});

export const ndjson = objects({
  name: 'ndjson',
  description: 'A table with a JSON object on each line.',
  mediaType: 'application/x-ndjson',
  extensions: ['ndjson', 'jsonl'],
  rowStart: '{',
  rowEnd: '}\n',
});
