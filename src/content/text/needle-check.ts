// A needle must occur once. The words are kept clear of it, but a format's markup, numbers and noise cannot be, so a
// needle that they can spell is refused.
import { quote } from '../../errors.js';
import { KB } from '../../units/size.js';
import type { Maker } from '../core/maker.js';
import { invalidOption } from '../core/options.js';
import { bytesOf, slice } from '../core/piece.js';
import { fold } from './dictionary.js';

/** Enough for a few of everything that a format repeats: rows, pages, slides or the lines of an attachment. */
const SAMPLE_BYTES = 32 * KB;
/** Of a file that its options make large, so much of each end is read. */
const END_BYTES = 256 * KB;
/** Noise can spell anything, so a needle is refused once that would happen in one file of a thousand. */
const MAX_CHANCE = 0.001;
/** A larger file has longer numbers than the sample, so one of this many digits there stands for any longer one. */
const SAMPLED_DIGITS = 3;

function refuse(needle: string, why: string): never {
  throw invalidOption(
    `needle: ${quote(needle)} ${why}, so a search could find it more than once. Use a longer or rarer one, such as zebra42.`,
  );
}

function sampleOf({ make, minBytes = 0 }: Maker): string {
  const file = make(minBytes + SAMPLE_BYTES, 'needle');
  const ends =
    file.size <= 2 * END_BYTES ? [file] : [0, file.size - END_BYTES].map((at) => slice(file, at, END_BYTES));
  return ends.map((end) => bytesOf(end).toString()).join('\n');
}

/** Matches the needle with any other numbers in place of its own, if the format has numbers that long. */
function patternOf(needle: string, digits: number): RegExp {
  const text = fold(needle).replace(/[^\w\s\u0080-\uffff]/g, '\\$&');
  const isTooLong = new RegExp(`\\d{${digits + 1}}`).test(needle);
  const anyNumber = (number: string, at: number): string =>
    `\\d{${/[a-z]/.test(text.charAt(at - 1)) ? 1 : Math.min(number.length, SAMPLED_DIGITS)},}`;
  return new RegExp(isTooLong ? text : text.replace(/\d+/g, anyNumber), 'g');
}

/** `others` is text that some seeds put in the file, such as the names of its authors. */
export function checkMarkup(needle: string, maker: Maker, others: string): void {
  const { digits = 0, markup = '' } = maker.surroundings ?? {};
  if (/^\d+$/.test(needle) && needle.length <= digits) refuse(needle, "can be one of the file's own numbers");
  const pattern = /^\d+$/.test(needle) ? new RegExp(needle, 'g') : patternOf(needle, digits);
  const count = (text: string): number => fold(text).match(pattern)?.length ?? 0;
  if (count(sampleOf(maker)) > 1 || count(`${markup}\n${others}`) > 0)
    refuse(needle, "can occur in the file's own markup or properties");
}

export function checkNoise(needle: string, { surroundings }: Maker, size: number): void {
  const { from = Infinity, isBase64 = false } = surroundings?.noise ?? {};
  if (isBase64 && /[^A-Za-z\d+/]/.test(needle)) return;
  const spellings = (isBase64 ? 64 : 256) ** Buffer.byteLength(needle);
  if ((size - from) / spellings > MAX_CHANCE)
    refuse(needle, `can occur by chance in the random data of ${size} bytes`);
}
