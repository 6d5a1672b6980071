import { BallastError, quote } from '../errors.js';
import { digitsOf } from './digits.js';

export type Units = 'binary' | 'si';

export const KB = 1024;
export const MB = 1024 * KB;
export const GB = 1024 * MB;
export const PB = MB * GB;

const PREFIXES = 'kmgtp';
const QUANTITY = /^([\d.,][\d_.,]*)(?:e([+-]?\d+))?\s*([a-z/]*)$/;
/** The size needs its unit, or `1-5` might be a range. An offset in KB or more might be the end of one too. */
const WITH_OFFSET = /^([^+-]{1,50}[kmgtpb])\s*(\+|-(?=\s*\d+\s*b?\s*$))\s*(\d.*)$/i;
const BYTE_UNIT = /^(?:([kmgtp])(i?))?(?:b|bytes?)?$/;
const BIT_UNIT = /^([kmgtp]?)(?:bits?(?:\/s)?|bps)$/;
/** `Mb/s` and `MBps`: the letter case says bits and the spelling bytes, or the other way round. */
const CROSSED_RATE = /(?:[KMGTP]b\/s|[kKMGTP]Bps)$/;
const PERIOD = / ?\/ ?(min|minute|h|hr|hour|d|day) *$/i;
const PERIOD_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };
const MAX_EXPONENT = 100;

/** A decimal number, kept exact as digits x 10^exponent, and the unit that followed it. */
interface Quantity {
  digits: bigint;
  exponent: number;
  unit: string;
}

function invalid(input: unknown, why: string): BallastError {
  return new BallastError('invalid_size', `${quote(input)} ${why}`);
}

/** Drops thousands separators and turns a decimal comma into a point. */
function withoutSeparators(number: string, unit: string, input: unknown): string {
  const plain = number.replace(/(?<=\d)_(?=\d)/g, '');
  if (!/^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(plain)) return plain.replace(/(?<=^\d+),(?=\d+$)/, '.');
  // Without a prefix the comma cannot be a decimal one: nobody asks for 1.500 bytes.
  if (/^\d+,\d{3}$/.test(plain) && /^[kmgtp]/.test(unit)) {
    const whole = plain.replace(',', '');
    const fraction = plain.replace(',', '.');
    throw invalid(input, `is ambiguous: write ${whole} or ${fraction} before the unit.`);
  }
  return plain.replaceAll(',', '');
}

/** `input` is what messages quote. */
function readQuantity(written: string | number, example: string, input = written): Quantity {
  const text = String(written).trim().toLowerCase();
  if (/^-\s*[\d.]/.test(text)) throw invalid(input, 'is negative: give 0 or more.');
  const [, number = '', exponent = '0', unit = ''] = (text.length <= 100 && QUANTITY.exec(text)) || [];
  const match = /^(\d*)(?:\.(\d+))?$/.exec(withoutSeparators(number, unit, input));
  if (!match || number === '') throw invalid(input, `is not ${example}.`);
  const [, whole = '', fraction = ''] = match;
  const bounded = Math.max(-3 * MAX_EXPONENT, Math.min(3 * MAX_EXPONENT, Number(exponent)));
  return { digits: BigInt(whole + fraction), exponent: bounded - fraction.length, unit };
}

/** The quantity times `factor`, rounded down. */
function multiply({ digits, exponent }: Quantity, factor: bigint, input: unknown): number {
  const scale = 10n ** BigInt(Math.abs(exponent));
  const product = exponent < 0 ? (digits * factor) / scale : digits * factor * scale;
  if (product > Number.MAX_SAFE_INTEGER) {
    throw new BallastError('size_out_of_range', `${quote(input)} is too large: it must be below 8PB.`);
  }
  return Number(product);
}

function power(base: bigint, prefix: string | undefined): bigint {
  return prefix ? base ** BigInt(PREFIXES.indexOf(prefix) + 1) : 1n;
}

function bytesPerUnit(unit: string, units: Units, input: unknown): bigint {
  const match = BYTE_UNIT.exec(unit);
  if (!match) throw invalid(input, 'has an unknown unit: use B, KB, MB, GB, TB or PB.');
  return power(units === 'si' && !match[2] ? 1000n : 1024n, match[1]);
}

/** Reads a size as people write it, also with an offset, as in `10MB+1`. The arithmetic is exact, and a fraction of a byte rounds down. */
export function parseSize(input: string | number, units: Units = 'binary'): number {
  const [, size, sign, offset] = WITH_OFFSET.exec(String(input)) ?? [];
  if (size === undefined) return parsePlainSize(input, units);
  const bytes = parsePlainSize(size, units) + (sign === '+' ? 1 : -1) * parsePlainSize(offset!, units);
  if (bytes >= 0 && Number.isSafeInteger(bytes)) return bytes;
  throw invalid(input, 'has an offset that takes it below 0, or to 8PB.');
}

function parsePlainSize(input: string | number, units: Units): number {
  const quantity = readQuantity(input, 'a size: write one such as 1048576, 18B, 100KB or 1.5GB');
  if (BIT_UNIT.test(quantity.unit)) {
    throw invalid(input, 'counts bits, so it is no size: give bytes, such as 100MB.');
  }
  return multiply(quantity, bytesPerUnit(quantity.unit, units, input), input);
}

/**
 * Reads a rate, in bytes (`10MB/s`, `10MB`) or decimal bits (`100Mbit`, `100Mbps`), as bytes a second. It may also be
 * by the minute, the hour or the day, as in `1GB/h`.
 */
export function parseRate(input: string | number, units: Units = 'binary'): number {
  const [period = '', periodName = 's'] = PERIOD.exec(String(input)) ?? [];
  const perSecond = period ? `${String(input).slice(0, -period.length)}/s` : String(input).trim();
  const quantity = readQuantity(perSecond, 'a rate: write one such as 10MB/s, 100Mbit or 1GB/h', input);
  const prefix = CROSSED_RATE.exec(perSecond)?.[0].charAt(0).toUpperCase();
  if (prefix) throw invalid(input, `is ambiguous: write ${prefix}B/s for bytes, or ${prefix}bit for bits.`);
  const bits = BIT_UNIT.exec(quantity.unit);
  const bytes = bits
    ? multiply(quantity, power(1000n, bits[1]), input) / 8
    : multiply(quantity, bytesPerUnit(quantity.unit.replace(/\/s$/, ''), units, input), input);
  const rate = bytes / PERIOD_SECONDS[periodName.charAt(0).toLowerCase()]!;
  if (rate < 1) throw invalid(input, 'is too slow: the least rate is 1 byte a second.');
  return rate;
}

/** The shortest exact spelling of a size: 5120 is `5KB`, and 5121 is `5121B`. */
export function sizeLabel(bytes: number, units: Units = 'binary'): string {
  const base = units === 'si' ? 1000 : KB;
  let amount = bytes;
  let step = 0;
  for (; amount > 0 && amount % base === 0 && step < PREFIXES.length; step++) amount /= base;
  return `${digitsOf(amount)}${PREFIXES[step - 1]?.toUpperCase() ?? ''}B`;
}

export function roundUp(bytes: number, unitBytes: number): number {
  return Math.ceil(bytes / unitBytes) * unitBytes;
}
