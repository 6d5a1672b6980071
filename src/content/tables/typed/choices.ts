// Reads the values between the brackets of `oneOf`, and their weights.
import { quote, within } from '../../../errors.js';
import { invalidOption } from '../../core/options.js';
import type { Quirks } from '../../core/quirks.js';
import { MAX_VALUE_BYTES, readValue, split } from './syntax.js';

const MAX_WEIGHT = 1e9;
const WEIGHT = /\*\s*(\d*\.?\d+)\s*%?$/;
const COLON_WEIGHT = /:\s*(\d*\.?\d+)\s*%?$/;

export interface Choice {
  text: string;
  weight: number;
}

function textOf(item: string): string {
  return within('a value', () => readValue(item, MAX_VALUE_BYTES));
}

function readChoice(item: string): Choice {
  const weighted = WEIGHT.exec(item);
  const value = item.slice(0, weighted?.index).trim();
  const colon = COLON_WEIGHT.exec(value);
  if (colon) {
    throw invalidOption(
      `${quote(value)} may be a value with a weight, or a text. Write ${value.slice(0, colon.index)}*${colon[1]} for the first, and "${value}" in double quotes for the second.`,
    );
  }
  const weight = Number(weighted?.[1] ?? 1);
  if (weight > 0 && weight <= MAX_WEIGHT) return { text: textOf(value), weight };
  throw invalidOption(`the weight of ${quote(item)} must be above 0, and at most ${MAX_WEIGHT}.`);
}

export function readChoices(argument: string, { looseTypes }: Quirks): Choice[] {
  const items = split(argument, split(argument, '|').length > 1 ? '|' : ',');
  if (items.includes(''))
    throw invalidOption('a value is missing. Write oneOf(a|b|c), and add ? after it for empty cells.');
  return items.map((item) => (looseTypes ? { text: textOf(item), weight: 1 } : readChoice(item)));
}
