// What documents with a card on each page have in common.
import { KB } from '../../../units/size.js';

/** About what people's documents have: 1 page at 20 KB, 4 at 500 KB, 20 at 10 MB, and 64 at 100 MB. */
export function usualPages(size: number): number {
  return Math.max(1, Math.min(300, Math.round(Math.sqrt(size / (25 * KB)))));
}

export const NO_ROOM_FOR_CARDS =
  'The pages have room only for text, so there is no card. Ask for fewer pages or more bytes.';
