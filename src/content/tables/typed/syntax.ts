// Reads a schema's text: columns of the form `header:type(arguments)?share`.
import { quote, within } from '../../../errors.js';
import { KB } from '../../../units/size.js';
import { UNPRINTABLE, codePointName, invalidOption, readText } from '../../core/options.js';

export const MAX_COLUMNS = 1000;
export const MAX_SCHEMA_BYTES = 64 * KB;
export const MAX_VALUE_BYTES = 1024;
const MAX_HEADER_BYTES = 255;
const DEFAULT_NULL_SHARE = 0.1;

/** A column as its caller wrote it. Its type is not checked yet. */
export interface ColumnSpec {
  header: string;
  type: string;
  /** What stands between the type's brackets. */
  argument: string;
  nullShare: number;
}

/** A quoted text. Within it, its own quote is doubled. */
const QUOTED = String.raw`"(?:[^"]|"")*"|'(?:[^']|'')*'`;
/** Within a pattern, a bracket after a backslash is no bracket. */
const PATTERN = String.raw`[ \t]{0,9}pattern\((?!["'])(?:\\.|[^\\()])*\)`;
/** Quotes count only around a whole header or value, so `O'Brien` and `5" disk` need none. */
const TOKEN = new RegExp(
  String.raw`(?<=^|[,:|(\n])[ \t]*(?:${QUOTED})(?=\s*(?:[,:|)\n]|\*\s*\d|$))|${PATTERN}|[,:|()\n]|[^,:|()\n]+`,
  'g',
);
const WHOLLY_QUOTED = new RegExp(`^(?:${QUOTED})$`);
const TYPE = /^([^(?]*)(?:\((.*)\))?\s*(?:(\?)(.*))?$/s;

/** Splits a text at the separators that stand outside quotes and brackets. */
export function split(text: string, separators: string): string[] {
  const pieces = [''];
  let depth = 0;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === '(') depth++;
    if (token === ')' && depth > 0) depth--;
    if (depth === 0 && token.length === 1 && separators.includes(token)) pieces.push('');
    else pieces[pieces.length - 1] += token;
  }
  return pieces.map((piece) => piece.trim());
}

/** A header or a value, without its quotes. */
export function readValue(text: string, maxBytes: number): string {
  const mark = text.charAt(0);
  const value = WHOLLY_QUOTED.test(text) ? text.slice(1, -1).replaceAll(mark + mark, mark) : text;
  const found = UNPRINTABLE.exec(value.replace(/[\t\n]/g, ''));
  if (found) throw invalidOption(`a table cannot hold the control character ${codePointName(found[0])}.`);
  return readText(value, maxBytes);
}

function readNullShare(text: string): number {
  if (text === '') return DEFAULT_NULL_SHARE;
  const [, number, percent] = /^(\d*\.?\d+(?:e-\d+)?)\s*(%)?$/.exec(text) ?? [];
  const share = Number(number) / (percent ? 100 : 1);
  if (share <= 1) return share;
  throw invalidOption(`${quote(`?${text}`)} is no share of nulls: write one from ?0 to ?1, such as ?0.3.`);
}

function readColumn(text: string): ColumnSpec {
  const [first = '', second, third] = split(text, ':');
  if (third !== undefined)
    throw invalidOption('it has two colons. Put a header that holds one in double quotes.');
  const [, type, argument = '', isOptional, share = ''] = TYPE.exec(second ?? first) ?? [];
  if (type === undefined) {
    throw invalidOption('it is not header:type(arguments)?share. Look for a missing bracket or comma.');
  }
  return {
    header: within('its header', () =>
      readValue(second === undefined ? type.trim() : first, MAX_HEADER_BYTES),
    ),
    type: type.trim(),
    argument: argument.trim(),
    nullShare: isOptional ? readNullShare(share.trim()) : 0,
  };
}

function quoted(header: string): string {
  return `"${header.replaceAll('"', '""')}"`;
}

/** YAML reads the item `- born: date` as a field. */
function textOfItem(item: unknown): string {
  if (typeof item === 'string') return item;
  const fields = item instanceof Object && !Array.isArray(item) ? Object.entries(item) : [];
  const [header = '', type] = fields[0] ?? [];
  if (fields.length === 1 && typeof type === 'string') return `${quoted(header)}:${type}`;
  throw invalidOption(`${quote(item)} is not one column, such as born:date.`);
}

/** How a message names a column. */
export function columnLabel(index: number, text: string): string {
  return `column ${index + 1} (${quote(text)})`;
}

/** `input` is one text, or a list with a column in each item. */
export function readSchema(input: unknown): ColumnSpec[] {
  const items = Array.isArray(input) ? input.map(textOfItem) : [String(input)];
  readText(items.join(','), MAX_SCHEMA_BYTES);
  const texts = (Array.isArray(input) ? items : split(items[0]!, ',\n')).filter((text) => text.trim() !== '');
  if (texts.length < 1 || texts.length > MAX_COLUMNS)
    throw invalidOption(`it has ${texts.length} columns, and must have 1 to ${MAX_COLUMNS}.`);
  const headers = new Set<string>();
  return texts.map((text, i) =>
    within(columnLabel(i, text), () => {
      const column = readColumn(text.trim());
      if (headers.has(column.header))
        throw invalidOption(
          `an earlier column has the header ${quote(column.header)}. Write another as header:type.`,
        );
      headers.add(column.header);
      return column;
    }),
  );
}

/** A list of columns as the one text that a URL takes. */
export function schemaText(list: unknown[]): string {
  return readSchema(list)
    .map(({ header, type, argument, nullShare }) => `${quoted(header)}:${type}(${argument})?${nullShare}`)
    .join();
}
