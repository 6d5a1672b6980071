// A PDF with a given number of pages. They share the size: first as text, and past a full page as a picture on each.
import { fillerText, fillerWarning } from '../../core/filler.js';
import { type Body, joinWarnings } from '../../core/maker.js';
import { type Piece, concat, series } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import { MIN_PAGE_TEXT_BYTES, PAGE_TEXT_BYTES } from './pages.js';
import type { Pictures } from './pictures.js';
import type { Outline } from './structure.js';

/** A page with a picture has text on its upper half. */
const TEXT_BESIDE_PICTURE_BYTES = PAGE_TEXT_BYTES / 2;

/** Builds the document. Each page has `textBytes`, and a picture if there are any. */
export type BuildPages = (textBytes: number, extras: Pick<Outline, 'pictures' | 'comment'>) => Piece;

export function leastPagesBytes(build: BuildPages): number {
  return build(MIN_PAGE_TEXT_BYTES, { comment: concat([]) }).size;
}

export function fitPages(
  kernel: Kernel,
  seed: string,
  size: number,
  pageCount: number,
  build: BuildPages,
  pictures: Pictures,
): Body {
  // What does not divide among the pages becomes a comment.
  const share = (room: number): [number, Piece] => [
    Math.floor(room / pageCount),
    fillerText(kernel, seed, room % pageCount),
  ];
  const [moreText, comment] = share(size - leastPagesBytes(build));
  if (MIN_PAGE_TEXT_BYTES + moreText <= PAGE_TEXT_BYTES)
    return { ...build(MIN_PAGE_TEXT_BYTES + moreText, { comment }), warning: pictures.absentWarning };

  const illustrated = (bytes: number, comment: Piece): Piece => {
    const objects = (first: number): Piece =>
      series(pageCount, pictures.overheadBytes + bytes, (i) => pictures.object(first + i, i + 1, bytes));
    return build(TEXT_BESIDE_PICTURE_BYTES, { pictures: objects, comment });
  };
  const [bytes, rest] = share(size - illustrated(0, concat([])).size);
  const { unusedBytes, warning } = pictures.describe(bytes);
  const filler = fillerWarning(
    size,
    pageCount * unusedBytes,
    'larger pictures would not open in common readers',
  );
  return { ...illustrated(bytes, rest), warning: joinWarnings(warning, filler) };
}
