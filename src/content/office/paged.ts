// A Word document or a deck with a given number of pages. They share the size: as text, or as some text and a picture on each.
import { KB, MB } from '../../units/size.js';
import { sealedNoise } from '../core/blocks.js';
import { fillerWarning, whitespace } from '../core/filler.js';
import { keyOf } from '../core/key.js';
import { type Body, MAX_DOCUMENT_BYTES, type Maker, joinWarnings } from '../core/maker.js';
import { type Option, optionalInteger } from '../core/options.js';
import { type Piece, concat, lazyFew, literal } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { type CardOptions, wantsCard } from '../pictures/card/options.js';
import { NO_ROOM_FOR_CARDS, usualPages } from '../pictures/card/pages.js';
import { MIN_BITMAP_BYTES, cardBitmap, noiseBitmap } from './bitmaps.js';
import { packageMemoryBytes } from './package.js';
import type { Template } from './template.js';

/** A larger picture would not open in common readers. */
const MAX_PICTURE_BYTES = 250 * MB;
/** So many pages stay built once they have been read. */
export const BUILT_PAGES = 16;
/** The memory of any page, and what one that is built adds. */
const PAGE_MEMORY_BYTES = { any: 8 * KB, built: 40 * KB };

export function pagesOption(what: string): Option<number | undefined> {
  return optionalInteger(
    `The number of ${what}. Pictures make up the size that their text does not.`,
    1,
    1000,
  );
}

export interface Page {
  textBytes: number;
  picture?: Piece;
}

export interface PagedFormat {
  /** What a page's text may take: at the least, at the most, and at the most beside a picture. */
  text: { min: number; max: number; besidePicture: number };
  template: Template;
  /** Its size must grow by one for each byte of text, picture or padding, and not depend on the seed. */
  build(seed: string, pages: Page[], padding: string): Piece;
}

/** The part of `total` that falls to one of `count` pages. */
function shareOf(total: number, count: number, index: number): number {
  return Math.floor((total + index) / count);
}

/** It gives nothing if the options ask for neither pages nor a card. */
export function pagedDocument(
  kernel: Kernel,
  options: CardOptions & { pages: number | undefined },
  { text, template, build }: PagedFormat,
): Maker | undefined {
  const isCard = wantsCard(options);
  if (!isCard && options.pages === undefined) return undefined;
  // Measuring a document takes as long as making it.
  const measured = new Map<string, number>();
  const leastBytes = (count: number, picture?: Piece): number => {
    const key = `${count} ${picture !== undefined}`;
    if (!measured.has(key))
      measured.set(key, build('', Array<Page>(count).fill({ textBytes: text.min, picture }), '').size);
    return measured.get(key)!;
  };

  const pictureOf = (seed: string, size: number, page: number, bytes: number): Body => {
    const key = (): Buffer => keyOf(`page ${page}`, seed);
    const bitmap: Body = isCard
      ? cardBitmap(kernel, { seed, label: options.label, bytes: size, page }, bytes)
      : noiseBitmap(kernel, key, bytes);
    // Readers ignore what follows the last row.
    const rest = sealedNoise(kernel, keyOf(`page ${page} rest`, seed), bytes - bitmap.size);
    return { ...concat([bitmap, rest]), warning: bitmap.warning };
  };

  return {
    minBytes: leastBytes(options.pages ?? 1),
    maxBytes: Math.min(MAX_DOCUMENT_BYTES, (options.pages ?? Infinity) * MAX_PICTURE_BYTES),
    bodyBytes(size) {
      const count = options.pages ?? usualPages(size);
      const { any, built } = PAGE_MEMORY_BYTES;
      return packageMemoryBytes(template, 0) + any * count + built * Math.min(count, BUILT_PAGES + 1);
    },
    make(size, seed) {
      const count = options.pages ?? (size < 2 * leastBytes(1) ? 1 : usualPages(size));
      const room = size - leastBytes(count, literal('')) - count * MIN_BITMAP_BYTES;
      const mostTextBytes = count * (text.max - text.min);
      if (room < 0 || (!isCard && size - leastBytes(count) <= mostTextBytes)) {
        const textRoom = size - leastBytes(count);
        const textBytes = Math.min(textRoom, mostTextBytes);
        const pages = Array.from({ length: count }, (_, i) => ({
          textBytes: text.min + shareOf(textBytes, count, i),
        }));
        const spareBytes = textRoom - textBytes;
        const filler = fillerWarning(
          size,
          spareBytes,
          'the pages are full, and have too little room for pictures',
        );
        return {
          ...build(seed, pages, whitespace(seed, spareBytes)),
          warning: joinWarnings(isCard ? NO_ROOM_FOR_CARDS : undefined, filler),
        };
      }
      const moreText = Math.min(text.besidePicture - text.min, Math.floor(room / count / 10));
      const bytesOf = (i: number): number => MIN_BITMAP_BYTES + shareOf(room, count, i) - moreText;
      const first = pictureOf(seed, size, 1, bytesOf(0));
      const later = lazyFew(count, BUILT_PAGES, (i) => pictureOf(seed, size, i + 1, bytesOf(i)));
      const pages = Array.from({ length: count }, (_, i) => ({
        textBytes: text.min + moreText,
        picture: i === 0 ? first : later(i, bytesOf(i)),
      }));
      return { ...build(seed, pages, ''), warning: first.warning };
    },
  };
}
