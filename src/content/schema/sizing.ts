// Turns a size into a table, for formats that can make up a remainder with whitespace or a note.
import { largestWithin } from '../../units/search.js';
import { saltOf } from '../salt.js';
import type { Census, Chance } from './census.js';

/** Storage would deduplicate a longer run of spaces. */
const MAX_SPACES = 2048;

/** The longest table that fits in `room`. `bytesOf` measures one, and no row takes less than `minRowBytes`. */
export function longestWithin(
  chance: Chance,
  room: number,
  minRowBytes: number,
  bytesOf: (census: Census) => number,
): Census {
  const maxRows = Math.ceil(room / minRowBytes);
  return chance.census(largestWithin(maxRows, (rows) => bytesOf(chance.census(rows)), room));
}

/** Spaces, or for a long run spaces and tabs as the seed has them. */
export function whitespace(seed: string, bytes: number): string {
  if (bytes <= MAX_SPACES) return ' '.repeat(bytes);
  const { blanks } = saltOf(seed);
  return Array.from({ length: Math.ceil(bytes / 8) }, (_, i) => blanks(i))
    .join('')
    .slice(0, bytes);
}

export const ROW_FILLER_CAUSE = 'one more row would not fit';
