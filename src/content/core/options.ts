import type { Schemas } from '../../api/schemas.js';
import { BallastError, quote } from '../../errors.js';
import { parseDate } from '../../units/date.js';
import { type Units, parseSize } from '../../units/size.js';

export type OptionInfo = Schemas['Option'];

export interface OptionContext {
  units: Units;
}

/** An option of a kind, as data. `/v1/kinds`, the command's help and the page all read `info`. */
export interface Option<T, Context = OptionContext> {
  info: Omit<OptionInfo, 'name'>;
  /** The options that cannot be given with it, each with the reason. */
  excludes?: Record<string, string>;
  /** `input` comes from a query, a flag or JSON, and is undefined when the caller left it out. */
  parse(input: unknown, context: Context): T;
}

export function invalidOption(why: string): BallastError {
  return new BallastError('invalid_option', why);
}

/** An option that may be left out. */
export function optional<T, Context = OptionContext>(
  info: Option<T>['info'],
  parse: (input: string, context: Context) => T,
): Option<T | undefined, Context> {
  return {
    info,
    parse: (input, context) => (input === undefined ? undefined : parse(String(input), context)),
  };
}

/** An option that has a default. */
export function defaulted<T, Context = OptionContext>(
  info: Option<T>['info'] & { default: string | number | boolean },
  parse: (input: string, context: Context) => T,
): Option<T, Context> {
  return { info, parse: (input, context) => parse(String(input ?? info.default), context) };
}

interface Bounds {
  type: 'number' | 'integer';
  minimum: number;
  maximum: number;
}

export function readNumber(input: string, { type, minimum, maximum }: Bounds): number {
  const value = Number(input);
  if (!(value >= minimum && value <= maximum) || (type === 'integer' && !Number.isInteger(value))) {
    const what = type === 'integer' ? 'a whole number' : 'a number';
    throw invalidOption(`${quote(input)} is not ${what} from ${minimum} to ${maximum}.`);
  }
  return value;
}

export function numberOption(info: Bounds & { description: string; default: number }): Option<number> {
  return defaulted(info, (input) => readNumber(input, info));
}

export function optionalInteger(
  description: string,
  minimum: number,
  maximum: number,
): Option<number | undefined> {
  const bounds = { type: 'integer', minimum, maximum } as const;
  return optional({ ...bounds, description }, (input) => readNumber(input, bounds));
}

/** One of the names in `values`, in any letter case. The first is the default. */
export function choiceOption<T>(description: string, values: Record<string, T>): Option<T> {
  const choices = Object.keys(values);
  return defaulted({ type: 'choice', description, choices, default: choices[0]! }, (input) => {
    const choice = input.toLowerCase();
    if (!choices.includes(choice))
      throw invalidOption(`${quote(input)} is not one of ${choices.join(', ')}.`);
    return values[choice]!;
  });
}

/** One of `choices`. It stays undefined unless it is given, and the kind then does as for `fallback`. */
export function optionalChoice<T extends string>(
  description: string,
  choices: T[],
  fallback: T,
): Option<T | undefined> {
  const { parse } = choiceOption(description, Object.fromEntries(choices.map((choice) => [choice, choice])));
  return optional({ type: 'choice', description, choices, default: fallback }, parse);
}

export function flagOption(description: string): Option<boolean> {
  const { parse } = choiceOption(description, { false: false, true: true });
  return { info: { type: 'boolean', description, default: false }, parse };
}

export function sizeOption(description: string, fallback: string): Option<number> {
  return {
    info: { type: 'size', description, default: fallback },
    parse: (input, { units }) =>
      input === undefined ? parseSize(fallback) : parseSize(String(input), units),
  };
}

export function readText(input: string, maxBytes: number): string {
  if (/\p{Surrogate}/u.test(input)) throw invalidOption('it holds half a character (a lone surrogate).');
  const bytes = Buffer.byteLength(input);
  if (bytes < 1 || bytes > maxBytes)
    throw invalidOption(`it takes ${bytes} bytes, and must take 1 to ${maxBytes}.`);
  return input;
}

/** Characters that XML cannot hold, or that would end a line or a cell. */
export const UNPRINTABLE = /[\p{Cc}\u2028\u2029\ufffe\uffff]/u;

export function codePointName(character: string): string {
  return `U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Text that goes into a document on one line. */
export function readLine(input: string, maxBytes: number): string {
  const found = UNPRINTABLE.exec(input);
  if (found) throw invalidOption(`a document cannot hold the control character ${codePointName(found[0])}.`);
  return readText(input.trim(), maxBytes);
}

export function lineOption(description: string, maxBytes: number): Option<string | undefined> {
  return optional({ type: 'text', description, maxBytes }, (input) => readLine(input, maxBytes));
}

export function dateOption(description: string, timeOfDay?: string): Option<number | undefined> {
  return optional({ type: 'date', description }, (input) => parseDate(input, timeOfDay));
}

export function eolOption(first: 'lf' | 'crlf'): Option<string> {
  return choiceOption(
    'The line end.',
    first === 'lf' ? { lf: '\n', crlf: '\r\n' } : { crlf: '\r\n', lf: '\n' },
  );
}
