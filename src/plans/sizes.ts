import { fractions, keyOf } from '../content/core/key.js';

/** The size of the file with a given index. */
export type SizeAt = (index: number) => number;

export interface SizeRange {
  distribution: 'uniform' | 'lognormal';
  min: number;
  max: number;
  median?: number;
}

const EXPONENT_BITS = 30;

/** `base` to a power from 0 to 1. Math.pow may change between engines; square roots and products may not. */
function powersOf(base: number): (exponent: number) => number {
  let root = base;
  const roots = Array.from({ length: EXPONENT_BITS }, () => (root = Math.sqrt(root))).reverse();
  return (exponent) => {
    let power = 1;
    for (let bits = Math.floor(exponent * 2 ** EXPONENT_BITS); bits !== 0; bits &= bits - 1) {
      power *= roots[31 - Math.clz32(bits & -bits)]!;
    }
    return power;
  };
}

/** Draws each file's size by itself. */
export function drawSizes({ distribution, min, max }: SizeRange, seed: string): SizeAt {
  if (min === max) return () => min;
  const fraction = fractions(keyOf('sizes', seed));
  if (distribution === 'uniform') return (index) => min + Math.floor(fraction(index) * (max - min + 1));
  // The mean of four even draws is a bell curve that ends 3.5 deviations from its middle, at min and max.
  const low = Math.max(1, min);
  const power = powersOf(max / low);
  return (index) => {
    const sum =
      fraction(4 * index) + fraction(4 * index + 1) + fraction(4 * index + 2) + fraction(4 * index + 3);
    return Math.min(max, Math.round(low * power(sum / 4)));
  };
}

/** Returns a function that gives the size below which a share of the files lie. The share is above 0 and below 1. */
export function quantilesOf({ distribution, min, max, median }: SizeRange): (share: number) => number {
  if (distribution === 'uniform' || max <= 1) return (share) => min + share * (max - min + 1);
  const low = Math.max(1, min);
  const middle = Math.max(low, median ?? Math.sqrt(low * max));
  const above = powersOf(max / middle);
  const below = powersOf(middle / low);
  return (share) => {
    // Tukey's lambda distribution for a quarter: a bell curve from -1 to 1, which ends 3 deviations from its middle.
    const deviation = Math.sqrt(Math.sqrt(share)) - Math.sqrt(Math.sqrt(1 - share));
    return deviation >= 0 ? middle * above(deviation) : middle / below(-deviation);
  };
}
