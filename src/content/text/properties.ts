import { formatDate, parseDate } from '../../units/date.js';
import { fractions, keyOf } from '../core/key.js';
import { type Option, dateOption, invalidOption, lineOption, readLine, readText } from '../core/options.js';

const MAX_BYTES = 255;
const MAX_AUTHORS = 1000;
/** So that a URL can hold them. */
const MAX_AUTHORS_BYTES = 16 * 1024;
export const DRAWN_TITLE_BYTES = 32;

const DEFAULT_AUTHORS = [
  'Design',
  'Engineering',
  'Facilities',
  'Finance',
  'Legal',
  'Logistics',
  'Marketing',
  'Operations',
  'Purchasing',
  'Research',
  'Sales',
  'Support',
].map((team) => `${team} Team`);
const DEFAULT_FROM = parseDate('2015-01-01');
const DEFAULT_TO = parseDate('2024-12-31', '23:59:59');
const YEAR_SECONDS = 365 * 86_400;

const authorsOption: Option<string[]> = {
  info: {
    type: 'list',
    description: 'The names to draw from, separated by commas, or by semicolons if they hold commas.',
  },
  parse(input) {
    if (input === undefined) return DEFAULT_AUTHORS;
    const text = readText(String(input), MAX_AUTHORS_BYTES);
    const names = text.split(text.includes(';') ? ';' : ',').filter((name) => name.trim() !== '');
    if (names.length < 1 || names.length > MAX_AUTHORS)
      throw invalidOption(`give 1 to ${MAX_AUTHORS} names.`);
    return names.map((name) => readLine(name, MAX_BYTES));
  },
};

export const propertyOptions = {
  title: lineOption('The title property. By default the seed draws a few words.', MAX_BYTES),
  author: lineOption('The author property. By default the seed draws one of authors.', MAX_BYTES),
  modifiedBy: lineOption(
    'The "last modified by" property. By default the seed draws one of authors.',
    MAX_BYTES,
  ),
  created: dateOption('The created property. By default the seed draws it from dateFrom to dateTo.'),
  modified: dateOption('The modified property. By default the seed draws it from created to dateTo.'),
  authors: authorsOption,
  dateFrom: dateOption('The earliest date to draw: 2015-01-01 by default.'),
  dateTo: dateOption('The latest date to draw: 2024-12-31 by default.', '23:59:59'),
};

export type PropertyOptions = {
  [Name in keyof typeof propertyOptions]: ReturnType<(typeof propertyOptions)[Name]['parse']>;
};

/** A document's properties but its title. The dates are written `2024-05-17T09:30:00Z`. */
export type Properties = Record<'author' | 'modifiedBy' | 'created' | 'modified', string>;

function draw(options: PropertyOptions, seed: string): Properties {
  const { authors, dateFrom, dateTo } = options;
  const fraction = fractions(keyOf('properties', seed));
  const between = (index: number, low: number, high: number): number =>
    low + Math.floor(fraction(index) * (high - low + 1));
  const from =
    dateFrom ?? (dateTo !== undefined && dateTo < DEFAULT_FROM ? dateTo - YEAR_SECONDS : DEFAULT_FROM);
  const to = dateTo ?? (from > DEFAULT_TO ? from + YEAR_SECONDS : DEFAULT_TO);
  const latest = Math.min(to, options.modified ?? to);
  const created = options.created ?? between(0, Math.min(from, latest), latest);
  const modified = options.modified ?? between(1, Math.max(created, from), Math.max(created, to));
  return {
    author: options.author ?? authors[between(2, 0, authors.length - 1)]!,
    modifiedBy: options.modifiedBy ?? authors[between(3, 0, authors.length - 1)]!,
    created: formatDate(created),
    modified: formatDate(modified),
  };
}

/**
 * Returns a function that writes a seed's properties. Spaces bring each result to the length of the longest
 * one, so that a document's least size does not depend on its seed.
 */
export function propertyWriter(
  options: PropertyOptions,
  write: (properties: Properties) => string,
): (seed: string) => string {
  const { created = -Infinity, modified = Infinity, dateFrom = -Infinity, dateTo = Infinity } = options;
  if (modified < created) throw invalidOption('modified: it is before created.');
  if (dateTo < dateFrom) throw invalidOption('dateTo: it is before dateFrom.');
  const date = formatDate(0);
  const bytesWith = (name: string): number =>
    Buffer.byteLength(
      write({
        author: options.author ?? name,
        modifiedBy: options.modifiedBy ?? name,
        created: date,
        modified: date,
      }),
    );
  const maxBytes = Math.max(...options.authors.map(bytesWith));
  return (seed) => {
    const text = write(draw(options, seed));
    return text + ' '.repeat(maxBytes - Buffer.byteLength(text));
  };
}

/** The names that a seed may put in a document with these options. */
export function drawnNamesOf({ author, modifiedBy, authors = [] }: Partial<PropertyOptions>): string {
  return author === undefined || modifiedBy === undefined ? authors.join('\n') : '';
}

/** A moment from 2015 to 2024, in seconds since 1970. */
export function drawDate(seed: string): number {
  return DEFAULT_FROM + Math.floor(fractions(keyOf('date', seed))(0) * (DEFAULT_TO - DEFAULT_FROM));
}
