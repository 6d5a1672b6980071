// Pictures make up the size of a document that has reached its limit for text. They are 24-bit BMP files:
// their pixels can be sealed for the ZIP's CRC, which a PNG's own checksums would not allow.
import { KB, MB } from '../../units/size.js';
import { sealedNoise } from '../blocks.js';
import type { Kernel } from '../kernels/kernel.js';
import { keyOf } from '../key.js';
import { type Piece, concat, lazy, literal } from '../piece.js';

export const PICTURE_TYPE = 'image/bmp';
const HEADER_BYTES = 54;
const USUAL_BYTES = 16 * MB;
/** Less room than this past the limit is left to the text. */
const MIN_PICTURE_ROOM = 32 * KB;

/** A 4:3 picture of noise that takes up to one row less than `room`. */
function bitmap(kernel: Kernel, key: () => Buffer, room: number): Piece {
  // Rows are a multiple of 4 bytes, as the format wants.
  const width = 4 * Math.floor(Math.sqrt(room) / 6);
  const height = Math.floor((room - HEADER_BYTES) / (3 * width));
  const pixelBytes = 3 * width * height;
  return lazy(HEADER_BYTES + pixelBytes, () => {
    const header = Buffer.alloc(HEADER_BYTES);
    header.write('BM');
    const [onePlaneOf24Bits, pixelsPerMetre] = [0x0018_0001, 3780];
    [
      HEADER_BYTES + pixelBytes,
      0,
      HEADER_BYTES,
      40,
      width,
      height,
      onePlaneOf24Bits,
      0,
      pixelBytes,
      pixelsPerMetre,
      pixelsPerMetre,
    ].forEach((value, i) => header.writeUInt32LE(value, 2 + 4 * i));
    return concat([header, sealedNoise(kernel, key(), pixelBytes)]);
  });
}

export interface Illustrated {
  /** The text that the document holds before pictures take over. */
  textBytes: number;
  maxPictures: number;
  /** Its size must grow by one for each byte of text or picture. */
  build(textBytes: number, pictures: Piece[]): Piece;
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
    const count = Math.min(maxPictures, Math.ceil(room / USUAL_BYTES));
    room = roomBeside(count);
    const pictures = Array.from({ length: count }, (_, i) => {
      const picture = bitmap(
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
