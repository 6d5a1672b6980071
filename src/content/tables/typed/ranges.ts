// Reads the `a..b` between a type's brackets. An end that is left out has its default.
import { quote } from '../../../errors.js';
import { parseDate } from '../../../units/date.js';
import { invalidOption } from '../../core/options.js';
import type { Range } from './components/numbers.js';

/** What both a JavaScript number and a spreadsheet hold exactly. */
const MAX_DIGITS = 15;
export const MAX_PLACES = 9;
const DEFAULT_PLACES = 2;

function endsOf(argument: string, fallback: string): string[] {
  const defaults = fallback.split('..');
  const ends = argument === '' ? defaults : argument.split(/\.{2,3}|…| to /);
  if (ends.length !== 2)
    throw invalidOption(`${quote(argument)} is not a range: write one such as ${fallback}.`);
  return ends.map((end, i) => end.trim() || defaults[i]!);
}

function ordered(ends: string[], min: number, max: number): Range {
  if (min > max) throw invalidOption(`its range runs backwards, from ${ends[0]} to ${ends[1]}.`);
  return { min, max };
}

function readDecimal(text: string): { whole: string; places: string } {
  const plain = /^[+-]?\d{1,3}(,\d{3})+(\.\d*)?$/.test(text)
    ? text.replaceAll(',', '')
    : text.replaceAll('_', '');
  const [, whole, places = ''] = /^([+-]?(?=\.?\d)\d*)(?:\.(\d+))?$/.exec(plain) ?? [];
  if (whole === undefined) throw invalidOption(`${quote(text)} is not a number such as 1500 or -2.5.`);
  return { whole, places };
}

/** A number in units of its last place. */
function scaled(text: string, places: number): number {
  const number = readDecimal(text);
  if (number.places.length > places)
    throw invalidOption(`${quote(text)} is not a whole number. Use decimal for one that has places.`);
  const value = Number(number.whole + number.places.padEnd(places, '0'));
  if (Math.abs(value) >= Number(`1e${MAX_DIGITS}`))
    throw invalidOption(`${quote(text)} has more than ${MAX_DIGITS} digits, with its places.`);
  return value === 0 ? 0 : value;
}

export function readInteger(text: string): number {
  return scaled(text, 0);
}

export function integerRange(argument: string, fallback: string): Range {
  const ends = endsOf(argument, fallback);
  return ordered(ends, readInteger(ends[0]!), readInteger(ends[1]!));
}

/** The range counts in units of the last place. */
export function decimalRange(argument: string, fallback: string): Range & { places: number } {
  const ends = endsOf(argument, fallback);
  const places = Math.max(0, ...ends.map((end) => readDecimal(end).places.length)) || DEFAULT_PLACES;
  if (places > MAX_PLACES) throw invalidOption(`it has ${places} places, and the most is ${MAX_PLACES}.`);
  return { ...ordered(ends, scaled(ends[0]!, places), scaled(ends[1]!, places)), places };
}

/** In seconds since 1970. A day, or a year alone, counts whole. */
export function timeRange(argument: string, fallback: string): Range {
  const ends = endsOf(argument, fallback);
  const dayOf = (end: string, day: string): string => (/^\d{4}$/.test(end) ? `${end}-${day}` : end);
  return ordered(ends, parseDate(dayOf(ends[0]!, '01-01')), parseDate(dayOf(ends[1]!, '12-31'), '23:59:59'));
}

/** SQL's `decimal(p,s)`, if the argument has that form: all that such a column takes from 0 up, within the digits that a number may have. */
export function sqlDecimalRange(argument: string): (Range & { places: number }) | undefined {
  const [, precision, scale = '0'] = /^(\d+)(?:\s*,\s*(\d+))?$/.exec(argument) ?? [];
  if (precision === undefined) return undefined;
  const wholeDigits = Number(precision) - Number(scale);
  if (wholeDigits < 0 || Number(precision) < 1)
    throw invalidOption(
      `${quote(argument)} is neither a precision and a smaller scale, as in 10,2, nor a range such as 0..99.99.`,
    );
  const places = Math.min(MAX_PLACES, Number(scale));
  return { min: 0, max: Number(`1e${Math.min(MAX_DIGITS, wholeDigits + places)}`) - 1, places };
}

/** A number would lose its leading zeros, which its user probably wants. */
export function refuseLeadingZeros(argument: string): void {
  const [padded] = /(?<=^|\.\.|…|\s)[+-]?0\d+/.exec(argument) ?? [];
  if (padded === undefined) return;
  throw invalidOption(
    `a number has no leading zeros, as ${quote(padded)} does. For digits as text, write pattern(${padded.replace(/\d/g, '#')}).`,
  );
}
