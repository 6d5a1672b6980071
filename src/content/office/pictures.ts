// Pictures make up the size of a document that has reached its limit for text.
import { KB, MB } from '../../units/size.js';
import { keyOf } from '../core/key.js';
import { type Piece, literal } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { noiseBitmap } from './bitmaps.js';

const USUAL_BYTES = 16 * MB;
/** Less room than this past the limit is left to the text. */
const MIN_PICTURE_ROOM = 32 * KB;

export interface Illustrated {
  /** The text that the document holds before pictures take over. */
  textBytes: number;
  maxPictures: number;
  /** Its size must grow by one for each byte of text or picture. */
  build(textBytes: number, pictures: Piece[]): Piece;
}

/** How many pictures fill some room. */
export function pictureCount(size: number, maxPictures: number): number {
  return Math.min(maxPictures, Math.ceil(size / USUAL_BYTES));
}

/** Gives the document of exactly `size` bytes. The text takes what the pictures' whole rows leave over. */
export type FitDocument = (seed: string, size: number, document: Illustrated) => Piece;

/** For documents whose size follows from their text and their count of pictures, whatever the seed. */
export function documentFitter(kernel: Kernel, label: string): FitDocument {
  // Measuring a document takes as long as making it.
  const measured = new Map<string, number>();
  return (seed, size, { textBytes, maxPictures, build }) => {
    const roomBeside = (count: number): number => {
      const key = `${textBytes} ${count}`;
      if (!measured.has(key)) measured.set(key, build(textBytes, Array<Piece>(count).fill(literal(''))).size);
      return size - measured.get(key)!;
    };
    let room = roomBeside(0);
    if (room < MIN_PICTURE_ROOM) return build(textBytes + room, []);
    const count = pictureCount(room, maxPictures);
    room = roomBeside(count);
    const pictures = Array.from({ length: count }, (_, i) => {
      const picture = noiseBitmap(
        kernel,
        () => keyOf(`${label} picture ${i}`, seed),
        Math.floor(room / (count - i)),
      );
      room -= picture.size;
      return picture;
    });
    return build(textBytes + room, pictures);
  };
}
