// Turns a size into a table, for formats that can make up a remainder with whitespace or a note.
import { largestWithin } from '../../../units/search.js';
import type { Census, Chance } from './census.js';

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

export const ROW_FILLER_CAUSE = 'one more row would not fit';
