import { BallastError, quote } from '../errors.js';
import { type Units, parseSize } from '../units/size.js';
import type { Amount } from './core/maker.js';

/** A dot before a digit is a decimal point until the unit has begun. Any other dot starts the extension. */
const NAME = /^((?:[^a-z.]|\.(?=\d))*[^.]*)(?:\.(.*))?$/is;

const UNIT = String.raw`\s*(?:[kmgtp]i?b?|b|bytes?)`;
const NUMBER = String.raw`\d(?:[\d.,_]*\d)?`;
/** A label, the size, an offset of the size, and the extension. After a label, the size needs its unit. */
const FULL_NAME = new RegExp(
  String.raw`^(?:.+?[-_ ](?=${NUMBER}(?:${UNIT}|rows?)(?![a-z])))??(${NUMBER}(?:${UNIT}|rows?)?)(?:([+-])(${NUMBER}(?:${UNIT})?))?(\.[a-z].*)?$`,
  'i',
);
const MAX_FULL_NAME_LENGTH = 300;

export interface Name {
  amount: Amount;
  extension?: string;
}

/** Splits a name such as `1.5MB.bin`, `1000rows.xlsx` or `report-5MB+1.pdf` into its amount and its extension. */
export function parseName(name: string, units: Units): Name {
  try {
    return parsePlainName(name, units);
  } catch (error) {
    const [, quantity, sign, offset = '0', extension = ''] =
      (name.length <= MAX_FULL_NAME_LENGTH && FULL_NAME.exec(name)) || [];
    if (quantity === undefined) throw error;
    const plain = parsePlainName(quantity + extension, units);
    if (sign === undefined) return plain;
    const bytes =
      'bytes' in plain.amount ? plain.amount.bytes + (sign === '+' ? 1 : -1) * parseSize(offset, units) : -1;
    if (bytes >= 0) return { ...plain, amount: { bytes } };
    throw new BallastError(
      'invalid_size',
      `${quote(name)}: an offset goes with a size in bytes, and cannot take it below 0.`,
    );
  }
}

/** The extension of any file name, with its dot. */
export function extensionIn(fileName: string): string {
  return /(\.tar)?\.[a-z]\w*$/i.exec(fileName)?.[0] ?? '';
}

/** The name of a file's content. If a size is given, only the file's extension counts. */
export function contentNameOf(fileName: string, size?: string | number): string {
  return size === undefined ? fileName : size + extensionIn(fileName);
}

function parsePlainName(name: string, units: Units): Name {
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
