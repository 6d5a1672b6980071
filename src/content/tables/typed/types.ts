// The types of column. A type reads its arguments, and says what components its values are made of.
import { quote, within } from '../../../errors.js';
import { invalidOption } from '../../core/options.js';
import type { Quirks } from '../../core/quirks.js';
import type { Dictionary } from '../../text/dictionary.js';
import { isFormula } from '../../text/escapes.js';
import type { Component } from './components/component.js';
import { listOf } from './components/lists.js';
import {
  BOOLEANS,
  DAY_SECONDS,
  type Range,
  UUIDS,
  cardNumbers,
  counter,
  dates,
  decimals,
  timestamps,
} from './components/numbers.js';
import { MAX_TEXT_CHARACTERS, texts, words } from './components/texts.js';
import * as listed from './listed-values.js';
import { decimalRange, integerRange, readInteger, timeRange } from './ranges.js';
import { readValue, split } from './syntax.js';

/** What a format stores a column as. A range counts days, seconds, or units of a decimal's last place. */
export type Storage =
  | { as: 'string' | 'uuid' | 'boolean' }
  | { as: 'id'; first: number }
  | { as: 'integer' | 'date' | 'timestamp'; range: Range }
  | { as: 'decimal'; range: Range; places: number; precision: number; bytes: 4 | 8 };

export interface ColumnType {
  storage: Storage;
  components: Component[];
  /** For a type whose values can be long. */
  maxCharacters?: number;
  usesDictionary?: boolean;
  /** A value may be empty, or have whitespace that a reader would drop unless it is marked. */
  hasBlanks?: boolean;
  /** A value of the caller's that a spreadsheet would run. */
  formula?: string;
}

/** What a type may know of its table. */
export interface TypeContext {
  dictionary: Dictionary;
  columnCount: number;
  quirks: Quirks;
}

type Reader = (argument: string, context: TypeContext) => ColumnType;

const MAX_VALUE_BYTES = 1024;
/** With the rows of 1 PB after it, an id still has 15 digits. */
const MAX_FIRST_ID = 1e14;
const DEFAULT_YEARS = '2015-01-01..2024-12-31';
/** How the test numbers start that payment services publish for Visa and Mastercard. */
const CARD_PREFIXES = [400000, 411111, 424242, 510510, 555555];

function plain(read: (context: TypeContext) => ColumnType): Reader {
  return (argument, context) => {
    if (argument !== '')
      throw invalidOption(`its type takes nothing in brackets, and has ${quote(argument)}.`);
    return read(context);
  };
}

function string(...components: Component[]): ColumnType {
  return { storage: { as: 'string' }, components };
}

const TYPES: Record<string, Reader> = {
  id(argument) {
    const first = readInteger(argument || '1');
    if (first < 0 || first > MAX_FIRST_ID) throw invalidOption(`an id starts at 0 to ${MAX_FIRST_ID}.`);
    return { storage: { as: 'id', first }, components: [counter(first)] };
  },
  uuid: plain(() => ({ storage: { as: 'uuid' }, components: [UUIDS] })),
  int(argument) {
    const range = integerRange(argument, '0..9999');
    return { storage: { as: 'integer', range }, components: [decimals(range, 0, 8)] };
  },
  decimal(argument) {
    const { places, ...range } = decimalRange(argument, '0..9999');
    const precision = Math.max(places + 1, String(Math.max(-range.min, range.max)).length);
    const bytes = precision <= 9 ? 4 : 8;
    return {
      storage: { as: 'decimal', range, places, precision, bytes },
      components: [decimals(range, places, bytes)],
    };
  },
  bool: plain(() => ({ storage: { as: 'boolean' }, components: [BOOLEANS] })),
  oneOf(argument, { quirks }) {
    const items = split(argument, split(argument, '|').length > 1 ? '|' : ',');
    if (items.includes(''))
      throw invalidOption('a value is missing. Write oneOf(a|b|c), and add ? after it for empty cells.');
    const values = items.map((item) => within('a value', () => readValue(item, MAX_VALUE_BYTES)));
    return {
      ...string(listOf(values, quirks)),
      formula: values.find(isFormula),
      maxCharacters: Math.max(...values.map(({ length }) => length)),
      hasBlanks: values.some((value) => /^\s|[\t\n]|\s$/.test(value)),
    };
  },
  date(argument) {
    const { min, max } = timeRange(argument, DEFAULT_YEARS);
    const range = { min: Math.floor(min / DAY_SECONDS), max: Math.floor(max / DAY_SECONDS) };
    return { storage: { as: 'date', range }, components: [dates(range)] };
  },
  timestamp(argument) {
    const range = timeRange(argument, DEFAULT_YEARS);
    return { storage: { as: 'timestamp', range }, components: [timestamps(range)] };
  },
  firstName: plain(() => string(listed.firstNames())),
  lastName: plain(() => string(listed.lastNames())),
  name: plain(() => string(listed.firstNamesWithSpace(), listed.lastNames())),
  city: plain(() => string(listed.cities())),
  country: plain(() => string(listed.countries())),
  email: plain(() => string(listed.mailStarts(), listed.mailMiddles(), listed.mailEnds())),
  phone: plain(() => string(listed.phoneNumbers())),
  ipv4: plain(() => string(listed.addresses())),
  card: plain(() => string(cardNumbers(CARD_PREFIXES))),
  word: plain(({ dictionary, quirks }) => ({ ...string(words(dictionary, quirks)), usesDictionary: true })),
  text(argument, { dictionary, columnCount }) {
    const range = integerRange(argument, '10..80');
    if (range.min < 0 || range.max > MAX_TEXT_CHARACTERS)
      throw invalidOption(`a text has 0 to ${MAX_TEXT_CHARACTERS} characters.`);
    return {
      ...string(texts(dictionary, range, columnCount)),
      maxCharacters: range.max,
      usesDictionary: true,
      hasBlanks: range.min === 0,
    };
  },
};

/** What people call the types elsewhere. */
const ALIASES: Record<string, string[]> = {
  uuid: ['guid'],
  int: ['integer', 'bigint', 'long'],
  decimal: ['number', 'numeric', 'float', 'double'],
  bool: ['boolean'],
  oneOf: ['enum', 'choice'],
  timestamp: ['datetime'],
  lastName: ['surname'],
  name: ['fullname'],
  email: ['emailaddress'],
  phone: ['phonenumber'],
  ipv4: ['ip', 'ipaddress'],
  card: ['creditcard', 'cardnumber'],
  text: ['string', 'varchar'],
};

const READERS = new Map(
  Object.entries(TYPES).flatMap(([name, read]) =>
    [name.toLowerCase(), ...(ALIASES[name] ?? [])].map((spelling) => [spelling, read] as const),
  ),
);

export const TYPE_NAMES = Object.keys(TYPES);

export function readType(name: string, argument: string, context: TypeContext): ColumnType {
  const read = READERS.get(name.toLowerCase().replace(/[\s_-]/g, ''));
  if (!read) throw invalidOption(`${quote(name)} is not a type. Write header:type, such as amount:decimal.`);
  return read(argument, context);
}
