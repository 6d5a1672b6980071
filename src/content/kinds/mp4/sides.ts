import { invalidOption } from '../../core/options.js';
import type { Sides } from '../../pictures/dimensions.js';
import { MAX_SIDE, type Picture, pictureOf } from './h264.js';

/** The picture that the options fix, if they give a side. The other follows, for 16:9. */
export function givenPicture(
  { width, height }: Sides,
  minSide: number,
  minOtherSide = minSide,
): Picture | undefined {
  const even = (side: number): number => Math.max(minOtherSide, Math.min(MAX_SIDE, 2 * Math.round(side / 2)));
  for (const [name, side] of Object.entries({ width, height })) {
    if (side !== undefined && side % 2 === 1)
      throw invalidOption(`${name}: ${side} is odd, and H.264 needs an even number.`);
    if (side !== undefined && side < minSide)
      throw invalidOption(`${name}: the least for a card is ${minSide}.`);
  }
  if (width === undefined && height === undefined) return undefined;
  return pictureOf(width ?? even((height! * 16) / 9), height ?? even((width! * 9) / 16));
}
