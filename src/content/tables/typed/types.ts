// The types of column. A type reads its arguments, and says what components its values are made of.
import { quote } from '../../../errors.js';
import { invalidOption } from '../../core/options.js';
import type { Quirks } from '../../core/quirks.js';
import type { Dictionary } from '../../text/dictionary.js';
import { isFormula } from '../../text/escapes.js';
import { readChoices } from './choices.js';
import type { Component } from './components/component.js';
import { weightedListOf } from './components/lists.js';
import {
  BOOLEANS,
  DAY_SECONDS,
  type Range,
  cardNumbers,
  counter,
  dates,
  decimals,
  timestamps,
  uuids,
} from './components/numbers.js';
import { examplesOf, template } from './components/templates.js';
import { MAX_TEXT_CHARACTERS, texts, words } from './components/texts.js';
import * as listed from './listed-values.js';
import {
  decimalRange,
  integerRange,
  readInteger,
  refuseLeadingZeros,
  sqlDecimalRange,
  timeRange,
} from './ranges.js';
import { MAX_VALUE_BYTES, readValue } from './syntax.js';
import type { TypeName } from './type-names.js';

/** What a format stores a column as. A range counts days, seconds, or units of a decimal's last place. */
export type Storage =
  | { as: 'string' | 'uuid' | 'boolean' }
  | { as: 'id'; first: number }
  | { as: 'integer' | 'date' | 'timestamp'; range: Range }
  | { as: 'decimal'; range: Range; places: number; precision: number; bytes: 4 | 8 };

/** Something in a row that is drawn once, and that several columns may show. */
export type Fact = 'firstName' | 'lastName' | 'country' | 'time';

export interface ColumnType {
  storage: Storage;
  components: Component[];
  /** The fact that each of the first components shows. If a source of the column shows it too, they share its draw. */
  facts?: Fact[];
  /** For a time: the streams that move it later than its draw. */
  delays?: number[];
  /** For a type whose values can be long. */
  maxCharacters?: number;
  usesDictionary?: boolean;
  /** A value may be empty, or have whitespace that a reader would drop unless it is marked. */
  hasBlanks?: boolean;
  mayBeEmpty?: boolean;
  /** A value of the caller's that a spreadsheet would run. */
  formula?: string;
  /** No two rows have the same value. */
  isDistinct?: boolean;
  /** All that `oneOf` may be. */
  choices?: string[];
}

/** What a type may know of its table. */
export interface TypeContext {
  dictionary: Dictionary;
  columnCount: number;
  quirks: Quirks;
  /** The types of the columns that its values are made from. */
  sources: ColumnType[];
  /** Whether any column of its family is made from another. */
  isLinked: boolean;
  /** A stream that no other column of its family has, counted from that of a draw. */
  ownStream: number;
}

type Reader = (argument: string, context: TypeContext) => ColumnType;

/** With the rows of 1 PB after it, an id still has 15 digits. */
const MAX_FIRST_ID = 1e14;
const DEFAULT_YEARS = '2015-01-01..2024-12-31';
/** A `varchar(n)` of any larger n gets no longer texts, so that a table of several still has short rows. */
const MAX_VARCHAR_CHARACTERS = 255;
/** For the quirk `looseTypes`. */
const CARD_PREFIXES = [400000, 411111, 424242, 510510, 555555];

function plain(read: (context: TypeContext) => ColumnType): Reader {
  return (argument, context) => {
    if (argument !== '')
      throw invalidOption(`its type takes nothing in brackets, and has ${quote(argument)}.`);
    return read(context);
  };
}

function numeric(read: (argument: string) => ColumnType): Reader {
  return (argument, { quirks }) => {
    if (!quirks.looseTypes) refuseLeadingZeros(argument);
    return read(argument);
  };
}

function string(...components: Component[]): ColumnType {
  return { storage: { as: 'string' }, components };
}

/** A type whose values are the caller's own texts, or look like these. */
function ownText(component: Component, values: string[]): ColumnType {
  return {
    ...string(component),
    formula: values.find(isFormula),
    maxCharacters: Math.max(...values.map(({ length }) => length)),
    hasBlanks: values.some((value) => /^\s|[\t\n]|\s$/.test(value)),
  };
}

/** Whole numbers, for a column that takes those from `-limit - 1` to `limit`. */
function integers(fallback: string, limit = Infinity): Reader {
  return numeric((argument) => {
    const range = integerRange(argument, fallback);
    if (range.min < -limit - 1 || range.max > limit)
      throw invalidOption(`its type holds ${-limit - 1} to ${limit}. Use int for a wider range.`);
    return { storage: { as: 'integer', range }, components: [decimals(range, 0, 8)] };
  });
}

function time(as: 'date' | 'timestamp', range: Range, delays: number[] = []): ColumnType {
  const component = (as === 'date' ? dates : timestamps)(range, delays);
  return { storage: { as, range }, components: [component], facts: ['time'], delays };
}

function text(range: Range, { dictionary, columnCount }: TypeContext): ColumnType {
  if (range.min < 0 || range.max > MAX_TEXT_CHARACTERS)
    throw invalidOption(`a text has 0 to ${MAX_TEXT_CHARACTERS} characters.`);
  return {
    ...string(texts(dictionary, range, columnCount)),
    maxCharacters: range.max,
    usesDictionary: true,
    hasBlanks: range.min === 0,
    mayBeEmpty: range.min === 0,
  };
}

function lengthOf(argument: string): number {
  const length = /^max$/i.test(argument) ? Infinity : readInteger(argument);
  if (length < 1) throw invalidOption('its length is at least 1.');
  return length;
}

function lastNames({ isLinked }: TypeContext): Component {
  return isLinked ? listed.mailableLastNames().plain : listed.lastNames();
}

export const TYPES: Record<TypeName, Reader> = {
  id: numeric((argument) => {
    const first = readInteger(argument || '1');
    if (first < 0 || first > MAX_FIRST_ID) throw invalidOption(`an id starts at 0 to ${MAX_FIRST_ID}.`);
    return { storage: { as: 'id', first }, components: [counter(first)], isDistinct: true };
  }),
  uuid: plain(({ quirks: { looseTypes = false } }) => ({
    storage: { as: looseTypes ? 'uuid' : 'string' },
    components: [uuids(looseTypes)],
    isDistinct: true,
  })),
  int: integers('0..9999'),
  smallint: integers('0..32767', 32_767),
  tinyint: integers('0..127', 127),
  decimal: numeric((argument) => {
    const { places, ...range } = sqlDecimalRange(argument) ?? decimalRange(argument, '0..9999');
    const precision = Math.max(places + 1, String(Math.max(-range.min, range.max)).length);
    const bytes = precision <= 9 ? 4 : 8;
    return {
      storage: { as: 'decimal', range, places, precision, bytes },
      components: [decimals(range, places, bytes)],
    };
  }),
  bool: plain(() => ({ storage: { as: 'boolean' }, components: [BOOLEANS] })),
  oneOf(argument, { quirks }) {
    const items = readChoices(argument, quirks);
    const choices = items.map(({ text }) => text);
    return { ...ownText(weightedListOf(items, quirks), choices), choices };
  },
  pattern(argument) {
    if (argument === '') throw invalidOption('it needs a form, as in pattern(AA-####).');
    const pattern = readValue(argument, MAX_VALUE_BYTES);
    if (pattern.includes('\n')) throw invalidOption('a pattern cannot hold a line break.');
    return ownText(template(pattern), examplesOf(pattern));
  },
  date(argument) {
    const { min, max } = timeRange(argument, DEFAULT_YEARS);
    return time('date', { min: Math.floor(min / DAY_SECONDS), max: Math.floor(max / DAY_SECONDS) });
  },
  timestamp: (argument) => time('timestamp', timeRange(argument, DEFAULT_YEARS)),
  after(_, { sources: [source], ownStream }) {
    const { as, range } = source!.storage as { as: 'date' | 'timestamp'; range: Range };
    return time(as, range, [...source!.delays!, ownStream]);
  },
  firstName: plain(({ isLinked }) => ({
    ...string(isLinked ? listed.mailableFirstNames().plain : listed.firstNames()),
    facts: ['firstName'],
  })),
  lastName: plain((context) => ({ ...string(lastNames(context)), facts: ['lastName'] })),
  name: plain((context) => ({
    ...string(
      context.isLinked ? listed.mailableFirstNames().spaced : listed.firstNamesWithSpace(),
      lastNames(context),
    ),
    facts: ['firstName', 'lastName'],
  })),
  email: plain(({ quirks }) => {
    if (quirks.looseTypes) return string(...listed.looseAddresses());
    const names = [listed.mailableFirstNames().inAddress, listed.mailableLastNames().inAddress];
    return {
      ...string(...names, listed.addressEnds),
      facts: ['firstName', 'lastName'],
      isDistinct: true,
    };
  }),
  phone: plain(() => string(listed.phoneNumbers())),
  company: plain(() => string(listed.lastNames(), listed.companyForms())),
  street: plain(() => string(listed.houseNumbers(), listed.lastNames(), listed.streetForms())),
  postcode: plain(() => string(template('#####'))),
  city: plain(() => string(listed.cities())),
  country: plain(() => ({ ...string(listed.countries()), facts: ['country'] })),
  countryCode: plain(() => ({ ...string(listed.countryCodes()), facts: ['country'] })),
  url: plain(() => string(listed.hosts(), listed.sites())),
  ipv4: plain(() => string(listed.addresses())),
  card: plain(({ quirks }) => string(quirks.looseTypes ? cardNumbers(CARD_PREFIXES) : listed.testCards())),
  word: plain(({ dictionary, quirks }) => ({ ...string(words(dictionary, quirks)), usesDictionary: true })),
  text(argument, context) {
    if (!/^(\d+|max)$/i.test(argument)) return text(integerRange(argument, '10..80'), context);
    return text({ min: 1, max: Math.min(MAX_VARCHAR_CHARACTERS, lengthOf(argument)) }, context);
  },
  char(argument, context) {
    const length = lengthOf(argument || '1');
    return text({ min: length, max: length }, context);
  },
};
