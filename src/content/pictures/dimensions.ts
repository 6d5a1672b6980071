import { type Option, optionalInteger } from '../core/options.js';

export const MAX_SIDE = 16_384;
/** Pillow, the strictest of the common readers, warns of pictures with more than 89 million pixels, and refuses twice that. */
export const QUIET_PIXELS = 89_000_000;

export interface Sides {
  width?: number;
  height?: number;
}

export const sideOptions: Record<keyof Sides, Option<number | undefined>> = {
  width: optionalInteger('The width in pixels. By default it follows from the size.', 1, MAX_SIDE),
  height: optionalInteger('The height in pixels. By default it follows from the size.', 1, MAX_SIDE),
};

/**
 * A grid of about `cells` cells. Sides that are given stay, and the others are chosen, for a picture of 4:3 if both are
 * free. `round` says whether it may have fewer cells than that, or more.
 */
export function gridOf(
  cells: number,
  { width, height }: Sides,
  round: (sides: number) => number,
  maxSide = MAX_SIDE,
): Required<Sides> {
  const bounded = (side: number): number => Math.max(1, Math.min(maxSide, side));
  const columns =
    width ?? bounded(height === undefined ? Math.floor(Math.sqrt((4 * cells) / 3)) : round(cells / height));
  return { width: columns, height: height ?? bounded(round(cells / columns)) };
}

export function whyFiller({ width, height }: Sides): string {
  return width === undefined && height === undefined
    ? 'a larger picture would not open in common readers'
    : 'the width and height leave no room for more';
}
