import { BallastError, quote } from '../errors.js';
import { type Units, parseSize } from '../units/size.js';

/** How much content is asked for. */
export type Amount = { bytes: number } | { rows: number };

/** A dot before a digit is a decimal point until the unit has begun. Any other dot starts the extension. */
const NAME = /^((?:[^a-z.]|\.(?=\d))*[^.]*)(?:\.(.*))?$/is;

/** Splits a name such as `1.5MB.bin` or `1000rows.xlsx` into its amount and its extension. */
export function parseName(name: string, units: Units): { amount: Amount; extension?: string } {
  const [, quantity = '', extension] = NAME.exec(name)!;
  const rows = /^(.*\d)\s*rows?$/i.exec(quantity)?.[1];
  if (rows !== undefined && !/^([\d_]+|\d{1,3}(,\d{3})+|\d+e\d+)$/i.test(rows)) {
    throw new BallastError(
      'invalid_size',
      `${quote(quantity)} is not a row count: write one such as 1000rows.`,
    );
  }
  const amount = rows === undefined ? { bytes: parseSize(quantity, units) } : { rows: parseSize(rows) };
  return { amount, extension: extension?.toLowerCase() };
}
