// Turns a size into a table, for formats that can make up a remainder with whitespace or a note.
import { largestWithin } from '../../../units/search.js';
import type { Histogram, Sampler } from './histogram.js';

/** The longest table that fits in `room`. `bytesOf` measures one, and no row takes less than `minRowBytes`. */
export function longestWithin(
  sampler: Sampler,
  room: number,
  minRowBytes: number,
  bytesOf: (histogram: Histogram) => number,
): Histogram {
  const maxRows = Math.ceil(room / minRowBytes);
  return sampler.histogram(largestWithin(maxRows, (rows) => bytesOf(sampler.histogram(rows)), room));
}

export const ROW_FILLER_CAUSE = 'one more row would not fit';
