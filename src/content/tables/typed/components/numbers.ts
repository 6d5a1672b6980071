// Components that the kernel works out: numbers, dates, and their kin.
import type { CellFunctions } from '../../../kernels/kernel.js';
import type { Batch, EncodedComponent, Encoding, Component } from './component.js';
import { fixedTexts } from './lists.js';

export const DAY_SECONDS = 86_400;
/** A spreadsheet's number for 1970-01-01. It counts a 29 February 1900, so the days before that are one less. */
const EPOCH_SERIAL = 25_569;
const FIRST_MARCH_1900 = 61 - EPOCH_SERIAL;
/** The days on which a spreadsheet's number for them gains a digit, or skips that leap day. */
const SERIAL_STEPS = [11, 61, 100, 1000, 10_000, 100_000].map((serial) => serial - EPOCH_SERIAL);
/** With 32 bits for a draw, no value of such a class is likelier than another by more than a thousandth. */
const MAX_SMALL_CLASS = 2 ** 22;
const POWERS_OF_TEN = Array.from({ length: 17 }, (_, digits) => Number(`1e${digits}`));

export interface Range {
  min: number;
  max: number;
}

/** How an encoding writes numbers. */
interface Notation {
  /** The bytes of a value. */
  lengthOf(value: number): number;
  /** What the kernel is given for a value. */
  shift?(value: number): number;
  write(run: CellFunctions, batch: Batch): void;
}

/** Cuts a range before each of these values, which are in order. */
function cut({ min, max }: Range, steps: number[]): Range[] {
  const starts = [min, ...steps.filter((step) => step > min && step <= max)];
  return starts.map((start, i) => ({ min: start, max: (starts[i + 1] ?? max + 1) - 1 }));
}

/** A number from one of these classes. Each of `delays` is a stream that then moves it further up its class. */
function numbers(
  classes: Range[],
  signs: string,
  notationOf: (encoding: Encoding) => Notation,
  delays: number[] = [],
): Component {
  const weights = classes.map(({ min, max }) => max - min + 1);
  const isSmall = Math.max(...weights) <= MAX_SMALL_CLASS;
  return {
    weights,
    signs,
    encode(encoding) {
      const { lengthOf, shift, write } = notationOf(encoding);
      return {
        entries: classes.map(({ min }, i) => ({
          length: lengthOf(min),
          first: shift?.(min) ?? min,
          count: weights[i],
        })),
        append(run, batch) {
          (isSmall ? run.drawSmallValues : run.drawValues)(batch.classes, batch.entries, batch.stream);
          for (const delay of delays) run.drawLaterValues(batch.classes, batch.entries, batch.stream + delay);
          write(run, batch);
        },
      };
    },
  };
}

function binary(bytes: number, factor = 1): Notation {
  return {
    lengthOf: () => bytes,
    write: (run, { classes, entries }) => run.appendBinary(classes, entries, factor),
  };
}

function digitsOf(value: number): number {
  return String(Math.abs(value)).length;
}

function decimal(places: number): Notation {
  return {
    lengthOf: (value) => Number(value < 0) + Math.max(digitsOf(value), places + 1) + Math.sign(places),
    write: (run, { classes, entries }) => run.appendDecimals(classes, entries, places),
  };
}

/** The range counts in units of the last place. Parquet stores a value in `binaryBytes`. */
export function decimals(range: Range, places: number, binaryBytes: number): Component {
  const longer = POWERS_OF_TEN.slice(places + 1);
  const steps = [...longer.map((power) => 1 - power).reverse(), 0, ...longer];
  return numbers(cut(range, steps), '-.', (encoding) =>
    encoding === 'binary' ? binary(binaryBytes) : decimal(places),
  );
}

function serialOf(day: number): number {
  return day + EPOCH_SERIAL - Number(day < FIRST_MARCH_1900);
}

/** The range counts days since 1970. */
export function dates(range: Range, delays?: number[]): Component {
  const notationOf = (encoding: Encoding): Notation => {
    if (encoding === 'binary') return binary(4);
    if (encoding === 'cell')
      return { ...decimal(0), shift: serialOf, lengthOf: (day) => digitsOf(serialOf(day)) };
    return { lengthOf: () => 10, write: (run, { classes, entries }) => run.appendDates(classes, entries) };
  };
  return numbers(cut(range, SERIAL_STEPS), '-', notationOf, delays);
}

/** The range counts seconds since 1970. Parquet gets milliseconds. */
export function timestamps(range: Range, delays?: number[]): Component {
  const dayOf = (second: number): number => Math.floor(second / DAY_SECONDS);
  const steps = SERIAL_STEPS.map((day) => day * DAY_SECONDS);
  const notationOf = (encoding: Encoding): Notation => {
    if (encoding === 'binary') return binary(8, 1000);
    if (encoding !== 'cell')
      return {
        lengthOf: () => 20,
        write: (run, { classes, entries }) => run.appendTimestamps(classes, entries),
      };
    return {
      lengthOf: (second) => digitsOf(serialOf(dayOf(second))) + 13,
      shift: (second) => second + (serialOf(dayOf(second)) - dayOf(second)) * DAY_SECONDS,
      write: (run, { classes, entries }) => run.appendSerials(classes, entries),
    };
  };
  return numbers(cut(range, steps), '-:', notationOf, delays);
}

/** 16 digits that start with one of these prefixes of six, and end in a check digit. */
export function cardNumbers(prefixes: number[]): Component {
  const classes = prefixes.map((prefix) => ({ min: prefix * 1e9, max: (prefix + 1) * 1e9 - 1 }));
  return numbers(classes, '', () => ({
    lengthOf: () => 16,
    write: (run, { classes, entries }) => run.appendCards(classes, entries),
  }));
}

/** False and then true. Parquet packs the classes themselves into bits, so they have no bytes there. */
export const BOOLEANS: Component = {
  weights: [1, 1],
  signs: '',
  encode: (encoding, table) =>
    fixedTexts(
      encoding === 'binary' ? ['', ''] : encoding === 'cell' ? ['0', '1'] : ['false', 'true'],
      table,
    ),
};

/** With `isPacked`, Parquet gets 16 bytes in place of the text. */
export function uuids(isPacked: boolean): Component {
  return {
    weights: [1],
    signs: '-',
    encode(encoding) {
      const asText = encoding !== 'binary' || !isPacked;
      return {
        entries: [{ length: asText ? 36 : 16 }],
        append: (run, { classes, entries, stream }) => run.appendUuids(classes, entries, stream, asText),
      };
    },
  };
}

/** Ten digits and small letters that no other row has, and one of these endings. They have one length, of up to 16 bytes. */
export function tags(endings: string[]): Component {
  const bytes = Buffer.from(endings.map((ending) => ending.padEnd(16)).join(''));
  return {
    weights: [1],
    signs: endings.join('').replace(/\w/g, ''),
    encode: (_, table) => ({
      entries: [{ length: 10 + endings[0]!.length, first: table.add(bytes), count: endings.length }],
      append: (run, { classes, entries, stream }) => run.appendTags(classes, entries, stream),
    }),
  };
}

/** The digits of all the whole numbers below `end`. */
function digitsBelow(end: number): number {
  let digits = end;
  for (let i = 1; POWERS_OF_TEN[i]! < end; i++) digits += end - POWERS_OF_TEN[i]!;
  return digits;
}

/** Numbers that count the rows from `first`, and start again after every `period` rows. No batch crosses a period. */
export function counter(first: number, period = Number.MAX_SAFE_INTEGER): Component {
  const digitsIn = (rows: number): number => digitsBelow(first + rows) - digitsBelow(first);
  const asText: EncodedComponent = {
    entries: [{ length: 0 }],
    countedBytes: (rows) =>
      (rows < period ? 0 : Math.floor(rows / period) * digitsIn(period)) + digitsIn(rows % period),
    append: (run, { firstRow }) => run.appendCounted(first + (firstRow % period)),
  };
  const asBinary: EncodedComponent = {
    entries: [{ length: 8 }],
    append(run, { classes, entries, firstRow }) {
      run.countValues(first + firstRow);
      run.appendBinary(classes, entries, 1);
    },
  };
  return { weights: [1], signs: '', encode: (encoding) => (encoding === 'binary' ? asBinary : asText) };
}
