// The levels of H.264 (table A-1), which tell a player whether its decoder is fast enough.
import type { Picture } from './h264.js';

/** The id, macroblocks a second and in a frame, kbit a second and in the buffer, and the least ratio of compression. */
// prettier-ignore
const LEVELS = [
  [10, 1485, 99, 64, 175, 2], [11, 3000, 396, 192, 500, 2], [12, 6000, 396, 384, 1000, 2], [13, 11_880, 396, 768, 2000, 2],
  [20, 11_880, 396, 2000, 2000, 2], [21, 19_800, 792, 4000, 4000, 2], [22, 20_250, 1620, 4000, 4000, 2],
  [30, 40_500, 1620, 10_000, 10_000, 2], [31, 108_000, 3600, 14_000, 14_000, 4], [32, 216_000, 5120, 20_000, 20_000, 4],
  [40, 245_760, 8192, 20_000, 25_000, 4], [41, 245_760, 8192, 50_000, 62_500, 2], [42, 522_240, 8704, 50_000, 62_500, 2],
  [50, 589_824, 22_080, 135_000, 135_000, 2], [51, 983_040, 36_864, 240_000, 240_000, 2], [52, 2_073_600, 36_864, 240_000, 240_000, 2],
  [60, 4_177_920, 139_264, 240_000, 240_000, 2], [61, 8_355_840, 139_264, 480_000, 480_000, 2], [62, 16_711_680, 139_264, 800_000, 800_000, 2],
] as const;

export const MAX_BITS_PER_SECOND = 1000 * LEVELS.at(-1)![3];

export interface Load {
  picture: Picture;
  fps: number;
  bitsPerSecond: number;
  largestFrameBytes: number;
}

/** A.3.1. */
export function lowestLevel({
  picture: { columns, rows },
  fps,
  bitsPerSecond,
  largestFrameBytes,
}: Load): number {
  const holding = LEVELS.find(
    ([, perSecond, perFrame, kbits, bufferKbits, compression]) =>
      columns * rows * fps <= perSecond &&
      columns * rows <= perFrame &&
      Math.max(columns * columns, rows * rows) <= 8 * perFrame &&
      bitsPerSecond <= 1000 * kbits &&
      8 * largestFrameBytes <= 1000 * bufferKbits &&
      largestFrameBytes <= (384 * perSecond) / fps / compression,
  );
  return (holding ?? LEVELS.at(-1)!)[0];
}
