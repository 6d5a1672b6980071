import { fractions, keyOf } from '../content/key.js';

/** The size of the file with a given index. */
export type SizeAt = (index: number) => number;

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

export function drawSizes(
  distribution: 'uniform' | 'lognormal',
  min: number,
  max: number,
  seed: string,
): SizeAt {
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
