// The foot of a video's card. It is plain, and holds all that changes: the clock, and under it the rows that take grain.
import { borderOf } from '../../../pictures/card/card.js';
import { MACROBLOCK, type Picture } from '../h264.js';

/** Key frames are drawn in blocks of this side. */
export const SAMPLE_PIXELS = 4;
/** Below this, the footer needs the macroblocks that the border runs through. */
const MIN_BORDERED = { width: 128, height: 144 };
const CLOCK_COLUMNS_PER_ROW = 3.25;

/** In macroblocks. */
export interface Area {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

export interface Footer {
  clock: Area;
  grain: Area;
}

/** It has rows for `wanted` macroblocks of grain, but keeps to the lower half of the picture. */
export function footerOf(picture: Picture, wanted: number): Footer {
  const { width, height } = picture;
  const isBordered = width >= MIN_BORDERED.width && height >= MIN_BORDERED.height;
  const border = isBordered ? borderOf(picture, SAMPLE_PIXELS) : 0;
  const column = Math.ceil(border / MACROBLOCK.side);
  const columns = Math.floor((width - border) / MACROBLOCK.side) - column;
  const end = Math.floor((height - border) / MACROBLOCK.side);
  const clockRows = Math.ceil(Math.min(width, height) / 280);
  const rows = Math.max(1, Math.min(Math.ceil(wanted / columns), Math.floor(end / 2) - clockRows));
  const clockColumns = Math.min(columns, Math.floor(CLOCK_COLUMNS_PER_ROW * clockRows));
  return {
    clock: { column, row: end - rows - clockRows, columns: clockColumns, rows: clockRows },
    grain: { column, row: end - rows, columns, rows },
  };
}
