// Sizes by stratified sampling, so that their sum is known without a look at each file.
//
// A group's distribution is cut into up to 1,024 strata of equal probability, and the middle of each stands for it. With 4 strata,
// sizes from 0 to 80 would be 10, 30, 50 and 70. Of 10 files, 8 get those sizes twice over, and the other 2 get 20 and 60 from 2 strata of
// their own. The sum is 400. A seeded permutation says which file gets which size.
import { fractions, keyOf } from '../content/core/key.js';
import { BallastError } from '../errors.js';
import { permutation } from './permutation.js';
import { type SizeAt, type SizeRange, quantilesOf } from './sizes.js';

const MAX_STRATA = 1024;
/** The strata of all groups together, which bounds the time that planning takes. */
const MAX_STRATA_OF_PLAN = 16_384;
/** No filesystem counts in smaller units, so a size that moves within one takes the same room. */
const SECTOR_BYTES = 512;
const COUNT_GUESSES = 4;
const NEARBY_COUNTS = 64;
const SCALE_STEPS = 20;
/** It is past any plan's limit, and keeps the arithmetic exact. */
const MAX_COUNT = 2 ** 40;

export interface SizeRun {
  bytes: number;
  count: number;
}

export interface StratifiedSizes {
  count: number;
  runs: SizeRun[];
  /** `start` is the index of the group's first file. An index outside the group draws from the same sizes. */
  sizesFrom(start: number, seed: string): SizeAt;
}

/** One size of a sample, and the files that get it. The first `longer` of them have one more byte. */
interface Stratum extends SizeRun {
  drawn: number;
  longer: number;
}

interface Sample {
  range: SizeRange;
  count: number;
  period: number;
  strata: Stratum[];
}

function sumOf<T>(items: T[], value: (item: T, index: number) => number): number {
  return items.reduce((sum, item, i) => sum + value(item, i), 0);
}

/** Whole numbers that add up to `total`, in the ratio of the weights. */
export function shareOut(total: number, weights: number[]): number[] {
  const all = sumOf(weights, (weight) => weight);
  let before = 0;
  const ends = weights.map((weight) => Math.round(total * ((before += weight) / all)));
  return ends.map((end, i) => end - (ends[i - 1] ?? 0));
}

function scaled({ min, max }: SizeRange, drawn: number, scale: number): number {
  return Math.max(min, Math.min(max, Math.floor(drawn * scale)));
}

function sampleOf(range: SizeRange, count: number, groups: number): Sample {
  const period = Math.min(MAX_STRATA, Math.floor(MAX_STRATA_OF_PLAN / groups));
  const quantile = quantilesOf(range);
  const stratify = (length: number, copies: number): Stratum[] =>
    Array.from({ length: copies > 0 ? length : 0 }, (_, i) => {
      const drawn = quantile((i + 0.5) / length);
      return { drawn, bytes: scaled(range, drawn, 1), count: copies, longer: 0 };
    });
  const strata = [...stratify(period, Math.floor(count / period)), ...stratify(count % period, 1)];
  return { range, count, period, strata };
}

function bytesAt(samples: Sample[], scale: number): number {
  let bytes = 0;
  for (const { range, strata } of samples)
    for (const { drawn, count } of strata) bytes += count * scaled(range, drawn, scale);
  return bytes;
}

function sizesOf({ range, count, period, strata }: Sample): StratifiedSizes {
  const inPeriods = count - (count % period);
  return {
    count,
    runs: strata.flatMap(({ bytes, count, longer }) => [
      { bytes, count: count - longer },
      ...(longer > 0 ? [{ bytes: bytes + 1, count: longer }] : []),
    ]),
    sizesFrom(start, seed) {
      const key = keyOf(`dealt sizes ${start}`, seed);
      const order = permutation(count, key);
      const fraction = fractions(key.subarray(16));
      return (index) => {
        const isOwn = index >= start && index < start + count;
        const item = isOwn ? order.at(index - start) : Math.floor(fraction(count + index) * count);
        const copy = item < inPeriods ? Math.floor(item / period) : 0;
        const stratum = strata[item < inPeriods ? item % period : strata.length - (count - item)]!;
        const { bytes, longer } = stratum;
        const isOdd = copy % 2 === 1;
        if (longer > 0 || (!isOdd && copy + 1 === stratum.count)) return copy < longer ? bytes + 1 : bytes;
        // Two copies of a size move apart by the same amount, so that few files of a large group have one size.
        const inSector = (bytes + SECTOR_BYTES - 1) % SECTOR_BYTES;
        const room = Math.min(bytes - range.min, range.max - bytes, inSector, SECTOR_BYTES - 1 - inSector);
        const distance = Math.floor(fraction(isOdd ? item - period : item) * (room + 1));
        return isOdd ? bytes + distance : bytes - distance;
      };
    },
  };
}

/** The sizes of `count` files, in a plan that has so many `groups`. */
export function stratifiedSizes(range: SizeRange, count: number, groups: number): StratifiedSizes {
  return sizesOf(sampleOf(range, count, groups));
}

/** The number of files whose sizes come nearest to the total as they are. */
function naturalCount(totalBytes: number, samplesFor: (count: number) => Sample[]): number {
  let best = { count: 1, error: Infinity };
  let count = MAX_STRATA_OF_PLAN;
  for (let guess = 0; guess <= COUNT_GUESSES; guess++) {
    const ratio = totalBytes / Math.max(1, bytesAt(samplesFor(count), 1));
    const error = Math.max(ratio, 1 / ratio);
    if (error < best.error) best = { count, error };
    count = Math.max(1, Math.min(MAX_COUNT, Math.round(count * ratio)));
  }
  return best.count;
}

/** The nearest number of files whose ranges allow the total. */
function possibleCount(totalBytes: number, ranges: SizeRange[], weights: number[], natural: number): number {
  let nearestBytes = Infinity;
  for (let step = 0; step <= 2 * NEARBY_COUNTS; step++) {
    const count = Math.max(1, natural + (step % 2 === 0 ? step / 2 : -(step + 1) / 2));
    const counts = shareOut(count, weights);
    const least = sumOf(ranges, ({ min }, i) => min * counts[i]!);
    const most = sumOf(ranges, ({ max }, i) => max * counts[i]!);
    const reached = Math.max(least, Math.min(most, totalBytes));
    if (reached === totalBytes) return count;
    if (Math.abs(reached - totalBytes) < Math.abs(nearestBytes - totalBytes)) nearestBytes = reached;
  }
  throw new BallastError(
    'size_out_of_range',
    `totalSize: files of these sizes cannot add up to ${totalBytes} bytes. The nearest that they reach is ${nearestBytes}. Ask for that, or widen a group's range of sizes.`,
    { nearestBytes },
  );
}

/** Scales all sizes by one factor, within their ranges, and hands out the last bytes. */
function fit(samples: Sample[], totalBytes: number): void {
  let low = 0;
  let high = 1;
  while (bytesAt(samples, high) < totalBytes) high *= 2;
  for (let step = 0; step < SCALE_STEPS; step++) {
    const middle = (low + high) / 2;
    if (bytesAt(samples, middle) <= totalBytes) low = middle;
    else high = middle;
  }
  let left = totalBytes - bytesAt(samples, low);
  for (const { range, strata } of samples) {
    for (const stratum of strata) {
      const least = scaled(range, stratum.drawn, low);
      const extra = Math.min(left, stratum.count * (scaled(range, stratum.drawn, high) - least));
      stratum.longer = extra % stratum.count;
      stratum.bytes = least + (extra - stratum.longer) / stratum.count;
      left -= extra;
    }
  }
}

/** The sizes of groups whose weights share out the number of files, and which add up to exactly `totalBytes`. */
export function sizesAddingUpTo(
  totalBytes: number,
  ranges: SizeRange[],
  weights: number[],
): StratifiedSizes[] {
  const samplesFor = (total: number): Sample[] =>
    shareOut(total, weights).map((count, i) => sampleOf(ranges[i]!, count, ranges.length));
  const samples = samplesFor(
    possibleCount(totalBytes, ranges, weights, naturalCount(totalBytes, samplesFor)),
  );
  fit(samples, totalBytes);
  return samples.map(sizesOf);
}
