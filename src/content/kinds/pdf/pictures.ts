// The image objects of a PDF. Each stream has the bytes that it is given, and readers ignore what is left after its last whole row.
import { plainNoise } from '../../core/blocks.js';
import { keyOf } from '../../core/key.js';
import { type Piece, bytesOf, concat } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { Card, Subject } from '../../pictures/card/card.js';
import { RGB, paletteOf } from '../../pictures/card/colours.js';
import { NO_ROOM_FOR_CARDS } from '../../pictures/card/pages.js';
import { type Raster, drawRaster, rasterIn, rawPixels } from '../../pictures/card/raster.js';
import { QUIET_PIXELS, type Sides, gridOf } from '../../pictures/dimensions.js';
import { type NumberStyle, OBJECT, TRAILING_SPACES } from './numbers.js';

const FULL_COLOUR = '/DeviceRGB';

export interface Pictures {
  /** What an object takes besides its stream. */
  overheadBytes: number;
  object(number: number, page: number, bytes: number): Piece;
  /** `unusedBytes` counts only where a picture has stopped growing. */
  describe(bytes: number): { unusedBytes: number; warning?: string };
  /** For a document that has no room for them. */
  absentWarning?: string;
}

function image(
  style: NumberStyle,
  number: number,
  { width, height }: Required<Sides>,
  space: string,
  stream: Piece,
): Piece {
  const sides = `/Width ${String(width).padEnd(5)}/Height ${String(height).padEnd(5)}`;
  const length = String(stream.size).padEnd(10);
  return concat([
    `${style.write(number, OBJECT)}\n<</Subtype/Image${sides}/ColorSpace${space.padEnd(FULL_COLOUR.length)}/BitsPerComponent 8/Length ${length}>>\nstream\n`,
    stream,
    '\nendstream\nendobj\n',
  ]);
}

const EMPTY_IMAGE = image(TRAILING_SPACES, 0, { width: 0, height: 0 }, FULL_COLOUR, concat([]));
const OVERHEAD_BYTES = EMPTY_IMAGE.size;
export const PICTURE_MARKUP = `${bytesOf(EMPTY_IMAGE)}/XObject`;

function unusedOf(bytes: number, { width, height }: Required<Sides>): number {
  return bytes > 3 * QUIET_PIXELS ? bytes - 3 * width * height : 0;
}

export function noisePictures(kernel: Kernel, seed: string, style: NumberStyle): Pictures {
  const sidesOf = (bytes: number): Required<Sides> =>
    gridOf(Math.min(QUIET_PIXELS, bytes / 3), {}, Math.floor);
  return {
    overheadBytes: OVERHEAD_BYTES,
    object: (number, _, bytes) =>
      image(
        style,
        number,
        sidesOf(bytes),
        FULL_COLOUR,
        plainNoise(kernel, keyOf(`pdf picture ${number}`, seed), bytes),
      ),
    describe: (bytes) => ({ unusedBytes: unusedOf(bytes, sidesOf(bytes)) }),
  };
}

/** The colour space that a document's cards share. */
export function paletteObject(seed: string): string {
  return `[/Indexed${FULL_COLOUR} 255<${paletteOf(seed, RGB).toString('hex')}>]`;
}

export function cardPictures(kernel: Kernel, subject: Subject, paletteNumber: number): Pictures {
  const cardOf = (page: number, { width, height }: Raster): Card =>
    drawRaster({ ...subject, page }, { width, height, space: RGB });
  return {
    overheadBytes: OVERHEAD_BYTES,
    absentWarning: NO_ROOM_FOR_CARDS,
    object(number, page, bytes) {
      const raster = rasterIn(bytes);
      const key = keyOf(`pdf card ${page}`, subject.seed);
      const pixels = rawPixels(kernel, { key, layout: cardOf(page, raster).layout }, raster);
      const stream = concat([
        pixels,
        plainNoise(kernel, keyOf(`pdf rest ${page}`, subject.seed), bytes - pixels.size),
      ]);
      return image(
        TRAILING_SPACES,
        number,
        raster,
        raster.pixelBytes === 1 ? ` ${paletteNumber} 0 R` : FULL_COLOUR,
        stream,
      );
    },
    describe: (bytes) => ({
      unusedBytes: unusedOf(bytes, rasterIn(bytes)),
      warning: cardOf(1, rasterIn(bytes)).warning,
    }),
  };
}
