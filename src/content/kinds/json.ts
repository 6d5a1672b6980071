import { dictionaryOption } from '../assets/options.js';
import { concat, slice } from '../core/piece.js';
import { type Markup, columnsOption, shapeOf } from '../tables/plain/table.js';
import { type Frame, textTable } from '../tables/plain/text-table.js';
import { badRowOptions, checkBadRowOptions } from '../tables/typed/bad-rows/options.js';
import { NDJSON_SYNTAX, type RowSyntax } from '../tables/typed/bad-rows/syntaxes.js';
import type { Token } from '../tables/typed/row-layout.js';
import { type Schema, buildSchema, schemaOption } from '../tables/typed/schema.js';
import { type Envelope, paddedTable } from '../tables/typed/text-formats.js';
import { type Kind, defineKind } from './kind.js';

interface Dialect extends Pick<Kind, 'name' | 'description' | 'mediaType' | 'extensions'> {
  rowStart: string;
  rowEnd: string;
  frame?: Frame;
  /** With a schema: what stands before each object, and around all of them. */
  separator: string;
  envelope: Envelope;
  /** A format that has one takes `badRows`. */
  syntax?: RowSyntax;
}

function objectTokens({ columns }: Schema, separator: string): Token[] {
  const cells = columns.flatMap((column, i) => {
    const mark = ['string', 'uuid', 'date', 'timestamp'].includes(column.model.storage.as) ? '"' : '';
    return [
      `${i === 0 ? '{' : ','}${JSON.stringify(column.header)}:`,
      { column, open: mark, close: mark, nil: 'null' },
    ];
  });
  return [separator, ...cells, '}'];
}

function objects({ rowStart, rowEnd, frame, separator, envelope, syntax, ...kind }: Dialect): Kind {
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
    options: {
      schema: schemaOption,
      columns: columnsOption,
      dictionary: dictionaryOption,
      ...(syntax && badRowOptions),
    },
    *prepare({ schema, columns, dictionary, badRows, defects }, kernel, quirks) {
      checkBadRowOptions({ schema, badRows, defects });
      if (schema) {
        const typed = yield* buildSchema(schema, dictionary, quirks);
        return yield* paddedTable(
          kernel,
          typed,
          { encoding: 'json', tokens: objectTokens(typed, separator) },
          envelope,
          syntax && { badRows, defects, syntax },
        );
      }
      return textTable(kernel, shapeOf({ dictionary, columns }, 'json', markup, quirks), frame);
    },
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
  separator: ',\n',
  envelope: { start: '[', end: '\n]\n', skippedBytes: 1 },
});

export const ndjson = objects({
  name: 'ndjson',
  description: 'A table with a JSON object on each line.',
  mediaType: 'application/x-ndjson',
  extensions: ['ndjson', 'jsonl'],
  rowStart: '{',
  rowEnd: '}\n',
  separator: '\n',
  envelope: { start: '', end: '\n', skippedBytes: 1 },
  syntax: NDJSON_SYNTAX,
});
