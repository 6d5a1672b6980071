// The pictures in Office files are BMP files. Their pixels can be sealed for the ZIP's CRC, which a PNG's own checksums would
// not allow.
import { littleEndian } from '../core/binary.js';
import { sealedNoise } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import type { Body } from '../core/maker.js';
import { type Piece, concat, lazy } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import type { Subject } from '../pictures/card/card.js';
import { BGR, paletteOf } from '../pictures/card/colours.js';
import { drawRaster, rasterIn, rawPixels } from '../pictures/card/raster.js';

export const PICTURE_TYPE = 'image/bmp';
const HEADER_BYTES = 54;
const PALETTE_BYTES = 4 * 256;
const PIXELS_PER_METRE = 3780;
/** A card of 32 by 24 pixels. */
export const MIN_BITMAP_BYTES = HEADER_BYTES + PALETTE_BYTES + 32 * 24;
/** A BMP's rows run from the bottom up. */
const FLIPPED = 4;

/** A row must be a multiple of 4 bytes. */
function header(width: number, height: number, pixelBytes: 1 | 3): Buffer {
  const pixelsAt = HEADER_BYTES + (pixelBytes === 1 ? PALETTE_BYTES : 0);
  const bytes = width * height * pixelBytes;
  return Buffer.concat([
    Buffer.from('BM'),
    littleEndian(4, pixelsAt + bytes, 0, pixelsAt, 40, width, height),
    littleEndian(2, 1, 8 * pixelBytes),
    littleEndian(4, 0, bytes, PIXELS_PER_METRE, PIXELS_PER_METRE, 0, 0),
  ]);
}

/** A 4:3 picture of noise that takes up to one row less than `room`. */
export function noiseBitmap(kernel: Kernel, key: () => Buffer, room: number): Piece {
  const width = 4 * Math.floor(Math.sqrt(room) / 6);
  const height = Math.floor((room - HEADER_BYTES) / (3 * width));
  const pixelBytes = 3 * width * height;
  return lazy(HEADER_BYTES + pixelBytes, () =>
    concat([header(width, height, 3), sealedNoise(kernel, key(), pixelBytes)]),
  );
}

/** A card that takes up to one row less than `room`. */
export function cardBitmap(kernel: Kernel, subject: Subject, room: number): Body {
  const { seed, page } = subject;
  const raster = rasterIn(room - HEADER_BYTES - PALETTE_BYTES);
  const { width, height, pixelBytes } = raster;
  const { layout, warning } = drawRaster(subject, { width, height, space: BGR, orientation: FLIPPED });
  const pixels = rawPixels(kernel, { key: keyOf(`bitmap card ${page}`, seed), layout }, raster, 'lowBits');
  return {
    ...concat([header(width, height, pixelBytes), pixelBytes === 1 ? paletteOf(seed, BGR, 4) : '', pixels]),
    warning,
  };
}
