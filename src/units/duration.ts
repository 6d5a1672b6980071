import { BallastError, quote } from '../errors.js';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Reads `500ms`, `30s`, `10m`, `2h`, `1d` or a number of seconds, up to `max`, as milliseconds. */
export function parseDuration(input: string | number, max?: string): number {
  const match = /^(\d+(?:\.\d+)?|\.\d+)\s*(ms|s|m|h|d)?$/.exec(String(input).trim().toLowerCase());
  if (!match) {
    throw new BallastError(
      'invalid_option',
      `${quote(input)} is not a duration: write one such as 500ms, 30s, 10m, 2h or 1d.`,
    );
  }
  const ms = Math.round(Number(match[1]) * UNIT_MS[match[2] ?? 's']!);
  if (max !== undefined && ms > parseDuration(max)) {
    throw new BallastError('invalid_option', `${quote(input)} is too long: the most is ${max}.`);
  }
  return ms;
}
