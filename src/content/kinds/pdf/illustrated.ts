// A PDF with a given number of pages. They share the size: first as text, and past a full page as a picture on each.
import { fillerText, fillerWarning } from '../../filler.js';
import { plainNoise } from '../../blocks.js';
import type { Kernel } from '../../kernels/kernel.js';
import { keyOf } from '../../key.js';
import type { Body } from '../../kind.js';
import { QUIET_PIXELS, gridOf } from '../../picture/dimensions.js';
import { type Piece, concat, series } from '../../piece.js';
import { MIN_PAGE_TEXT_BYTES, PAGE_TEXT_BYTES, objectNumber } from './pages.js';
import type { Outline } from './structure.js';

/** A page with a picture has text on its upper half. */
const TEXT_BESIDE_PICTURE_BYTES = PAGE_TEXT_BYTES / 2;

/** Builds the document. Each page has `textBytes`, and a picture if there are any. */
export type BuildPages = (textBytes: number, extras: Pick<Outline, 'pictures' | 'comment'>) => Piece;

/** An RGB picture of noise whose stream has `bytes`. Readers ignore what is left after its last whole row. */
function picture(kernel: Kernel, seed: string, number: number, bytes: number): Piece {
  const { width, height } = sidesOf(bytes);
  const sides = `/Width ${String(width).padEnd(5)}/Height ${String(height).padEnd(5)}`;
  return concat([
    `${objectNumber(number)} 0 obj\n<</Subtype/Image${sides}/ColorSpace/DeviceRGB/BitsPerComponent 8/Length ${String(bytes).padEnd(10)}>>\nstream\n`,
    plainNoise(kernel, keyOf(`pdf picture ${number}`, seed), bytes),
    '\nendstream\nendobj\n',
  ]);
}

function sidesOf(bytes: number): { width: number; height: number } {
  return gridOf(Math.min(QUIET_PIXELS, bytes / 3), {}, Math.floor);
}

export function leastPagesBytes(build: BuildPages): number {
  return build(MIN_PAGE_TEXT_BYTES, { comment: concat([]) }).size;
}

export function fitPages(
  kernel: Kernel,
  seed: string,
  size: number,
  pageCount: number,
  build: BuildPages,
): Body {
  // What does not divide among the pages becomes a comment.
  const share = (room: number): [number, Piece] => [
    Math.floor(room / pageCount),
    fillerText(kernel, seed, room % pageCount),
  ];
  const [moreText, comment] = share(size - leastPagesBytes(build));
  if (MIN_PAGE_TEXT_BYTES + moreText <= PAGE_TEXT_BYTES)
    return build(MIN_PAGE_TEXT_BYTES + moreText, { comment });

  const illustrated = (bytes: number, comment: Piece): Piece => {
    const objectBytes = picture(kernel, seed, 0, bytes).size;
    const pictures = (first: number): Piece =>
      series(pageCount, objectBytes, (i) => picture(kernel, seed, first + i, bytes));
    return build(TEXT_BESIDE_PICTURE_BYTES, { pictures, comment });
  };
  const [bytes, rest] = share(size - illustrated(0, concat([])).size);
  const { width, height } = sidesOf(bytes);
  const warning = fillerWarning(
    size,
    pageCount * (bytes - 3 * width * height),
    'larger pictures would not open in common readers',
  );
  return { ...illustrated(bytes, rest), warning: bytes > 3 * QUIET_PIXELS ? warning : undefined };
}
