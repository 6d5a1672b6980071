import { quote } from '../../errors.js';
import { KB } from '../../units/size.js';
import type { Maker } from '../core/maker.js';
import { bytesOf, slice } from '../core/piece.js';
import { fold } from './dictionary.js';

/** Enough for a few of everything that a format repeats: rows, pages, slides or the lines of an attachment. */
const SAMPLE_BYTES = 32 * KB;
const MAX_READ_BYTES = 128 * KB;

/** The words are kept clear of a needle, but a format's markup cannot be. This looks for it in a small file of the kind. */
export function needleWarning(needle: string, { make, minBytes = 0 }: Maker): string | undefined {
  const file = make(minBytes + SAMPLE_BYTES, 'needle');
  const readBytes = Math.min(file.size, MAX_READ_BYTES);
  const sample = fold(bytesOf(slice(file, file.size - readBytes, readBytes)).toString());
  if (sample.split(fold(needle), 3).length < 3) return undefined;
  return `The needle ${quote(needle)} also occurs in this kind's markup, so a search of the raw bytes finds it more than once. Use a rarer one.`;
}
