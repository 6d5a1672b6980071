// Draws a frame's number in white, in its top left corner.
import type { Piece } from '../../core/piece.js';
import { MACROBLOCK, type Picture } from './h264.js';

/** Digits of 3 by 5 dots. Each octal figure is a row. */
const DIGITS = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
const WHITE = 235;
/** A dot's side divides a macroblock's, so no dot lies in two of them. */
const DOT_SIDES = [16, 8, 4, 2, 1];

/** A frame's macroblocks with a number on them. If it is too long for the frame, its last digits are shown. */
export function withCounter(macroblocks: Piece, { width, height, columns }: Picture, number: number): Piece {
  const dot =
    DOT_SIDES.find((side) => 16 * side <= height && 30 * side <= width) ??
    (Math.min(width, height) < 32 ? 1 : 2);
  const text = String(number).slice(-Math.max(1, Math.floor(width / dot / 4)));
  const { side, bytes, headerBytes } = MACROBLOCK;
  const endsAt = Math.ceil((6 * dot) / side) * columns * bytes;
  const drawDot = (target: Uint8Array, offset: number, x: number, y: number): void => {
    const first =
      (Math.floor(y / side) * columns + Math.floor(x / side)) * bytes +
      headerBytes +
      (y % side) * side +
      (x % side) -
      offset;
    for (let row = first; row < first + dot * side; row += side) {
      for (let at = Math.max(0, row); at < Math.min(target.length, row + dot); at++) target[at] = WHITE;
    }
  };
  return {
    size: macroblocks.size,
    fill(target, offset) {
      macroblocks.fill(target, offset);
      if (offset >= endsAt) return;
      for (let place = 0; place < text.length; place++) {
        for (let i = 0; i < 15; i++) {
          const x = dot * (1 + 4 * place + (i % 3));
          const y = dot * (1 + Math.floor(i / 3));
          if ((DIGITS[Number(text[place])]! >> (14 - i)) & 1 && x < width && y < height)
            drawDot(target, offset, x, y);
        }
      }
    },
  };
}
