import { BallastError, quote } from '../errors.js';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const PART = /(\d+(?:\.\d+)?|\.\d+)\s*(ms|s|m|h|d)\s*/gy;

/** Reads `500ms`, `30s`, `10m`, `2h`, `1d`, a sum such as `1h30m`, or a number of seconds, up to `max`, as milliseconds. */
export function parseDuration(input: string | number, max?: string): number {
  const text = String(input)
    .trim()
    .toLowerCase()
    .replace(/^[\d.]+$/, '$&s');
  const parts = [...text.matchAll(PART)];
  if (parts.length === 0 || parts.map(([part]) => part).join('') !== text) {
    throw new BallastError(
      'invalid_option',
      `${quote(input)} is not a duration: write one such as 500ms, 30s, 10m, 1h30m or 1d.`,
    );
  }
  const ms = Math.round(parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_MS[unit!]!, 0));
  if (max !== undefined && ms > parseDuration(max)) {
    throw new BallastError('invalid_option', `${quote(input)} is too long: the most is ${max}.`);
  }
  return ms;
}
