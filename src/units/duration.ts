import { BallastError, quote } from '../errors.js';

const DAY_MS = 86_400_000;
const MONTH_DAYS = 30;
const UNITS: [names: RegExp, ms: number][] = [
  [/^(ms|msecs?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, DAY_MS],
  [/^(w|wks?|weeks?)$/, 7 * DAY_MS],
  [/^(y|yrs?|years?)$/, 365 * DAY_MS],
];
const PART = /(\d+(?:\.\d+)?|\.\d+)\s*([a-z]+)\s*/gy;
/** A capital M where months would stand: first or after years, and with no seconds after it. */
const MONTHS_OR_MINUTES = /^\s*(?:[\d.]+\s*[yY][a-z]*\s*)?([\d.]+)\s*M(?![a-zA-Z]|\s*[\d.]+\s*[sS])/;

function refuseMonths(input: string | number): void {
  const count = MONTHS_OR_MINUTES.exec(String(input))?.[1];
  if (count === undefined) return;
  throw new BallastError(
    'invalid_option',
    `${quote(input)} is ambiguous: write ${count}min for minutes, or ${MONTH_DAYS * Number(count)}d for months.`,
  );
}

/**
 * Reads `500ms`, `2min`, `90 days`, a sum such as `1h30m`, or a number of seconds, up to `max`, as milliseconds.
 * Where `max` has room for a month, `6M` is refused.
 */
export function parseDuration(input: string | number, max?: string): number {
  const maxMs = max === undefined ? Infinity : parseDuration(max);
  if (maxMs >= MONTH_DAYS * DAY_MS) refuseMonths(input);
  const text = String(input)
    .trim()
    .toLowerCase()
    .replace(/^[\d.]+$/, '$&s');
  const parts = [...text.matchAll(PART)];
  const msOf = (unit: string): number => UNITS.find(([names]) => names.test(unit))?.[1] ?? NaN;
  const ms = Math.round(parts.reduce((sum, [, count, unit]) => sum + Number(count) * msOf(unit!), 0));
  if (parts.length === 0 || Number.isNaN(ms) || parts.map(([part]) => part).join('') !== text) {
    throw new BallastError(
      'invalid_option',
      `${quote(input)} is not a duration: write one such as 500ms, 30s, 10m, 1h30m, 90d, 12w or 1y.`,
    );
  }
  if (ms > maxMs) {
    throw new BallastError('invalid_option', `${quote(input)} is too long: the most is ${max}.`);
  }
  return ms;
}
