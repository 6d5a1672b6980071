import type { BadRow } from './core/maker.js';

/** The answer key of a table with bad rows, as the lines of an NDJSON file. */
export function* answerKeyLines(badRows: Iterable<BadRow>): Generator<string> {
  for (const badRow of badRows) yield `${JSON.stringify(badRow)}\n`;
}
