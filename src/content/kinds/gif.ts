// A GIF89a in 128 colours. Its LZW stream has only literal codes, and is cleared before the codes would grow
// past 8 bits. Each pixel is then one byte below 128.
import { littleEndian } from '../core/binary.js';
import { blocks, plainNoise } from '../core/blocks.js';
import { fillerText, fillerWarning } from '../core/filler.js';
import { type Framing, frames } from '../core/frames.js';
import { keyOf } from '../core/key.js';
import { MAX_DOCUMENT_BYTES } from '../core/maker.js';
import { masked, noiseBits, patternOf } from '../core/masked.js';
import { type Piece, concat, series, slice } from '../core/piece.js';
import type { Inputs, Kernel } from '../kernels/kernel.js';
import { type CardMaker, cardOrNoise } from '../pictures/card-or-noise.js';
import { RGB, paletteOf } from '../pictures/card/colours.js';
import { type CardOptions, cardOptions } from '../pictures/card/options.js';
import { BAND_BYTES, drawRaster, paintRows } from '../pictures/card/raster.js';
import { QUIET_PIXELS, type Sides, gridOf, sideOptions, whyFiller } from '../pictures/dimensions.js';
import { defineKind } from './kind.js';

const COLOURS = 128;
const CLEAR = Buffer.of(COLOURS);
const END = Buffer.of(COLOURS + 1);
/** The most literals that can follow a clear code. A sub-block holds two such runs. */
const RUN_PIXELS = 126;
const SUB_BLOCK = { pixels: 2 * RUN_PIXELS, bytes: 2 * RUN_PIXELS + 3 };
const PIXELS = patternOf([
  Buffer.of(SUB_BLOCK.bytes - 1),
  CLEAR,
  noiseBits(RUN_PIXELS, 0x7f),
  CLEAR,
  noiseBits(RUN_PIXELS, 0x7f),
]);

/** Filler is an application's own extension, which readers skip. */
const FILLER_START = Buffer.from('\x21\xff\x0bBALLAST 1.0', 'latin1');
const FILLER = patternOf([Buffer.of(255), noiseBits(255, 0x7f)]);
const SUB_BLOCKS: Framing = { overheadBytes: 1, maxPayloadBytes: 255 };
const MIN_FILLER_BYTES = 2;

/** A frame starts with its delay of a second and its place, and ends with an end code and a terminator. */
const FRAME_OVERHEAD_BYTES = 8 + 10 + 1 + 2 + 1;
const FILE_OVERHEAD_BYTES = 13 + 3 * COLOURS + FILLER_START.length + MIN_FILLER_BYTES + 2;

/** A file too large for one picture is an animation. Its frames are small, so that readers soon find the next one. */
const ANIMATION_FRAME_BYTES = 500_000;

function frameBytes(pixels: number): number {
  return (
    FRAME_OVERHEAD_BYTES + pixels + Math.ceil(pixels / RUN_PIXELS) + Math.ceil(pixels / SUB_BLOCK.pixels)
  );
}

/** Puts a stretch of a card's pixels, with no grain yet, at or soon after `to`. It gives where they start. */
type PlacePixels = (to: number, start: number, count: number) => number;

function paintedPixels(kernel: Kernel, { width, height }: Required<Sides>): PlacePixels {
  return (to, start, count) => {
    const first = Math.floor(start / width);
    const end = Math.min(height, Math.ceil((start + count) / width));
    const write = paintRows(kernel, { width, height, pixelBytes: 1 }, { first, count: end - first });
    for (let row = first; row < end; row++) write(row, to + (row - first) * width);
    return to + start - first * width;
  };
}

/** An animation's frames differ only in their grain, so its card is painted once. */
function keptPixels(kernel: Kernel, sides: Required<Sides>): PlacePixels {
  const all = sides.width * sides.height;
  let pixels: Buffer | undefined;
  return (to, start, count) => {
    pixels ??= Buffer.copyBytesFrom(kernel.memory, paintedPixels(kernel, sides)(to, 0, all), all);
    pixels.copy(kernel.memory, to, start, start + count);
    return to;
  };
}

/** The sub-blocks of a card. The pixels of a band of them are first placed beside it. */
function cardData(kernel: Kernel, inputs: Inputs, place: PlacePixels, size: number): Piece {
  const count = Math.ceil(Math.min(size, BAND_BYTES) / SUB_BLOCK.bytes);
  const pixels = count * SUB_BLOCK.pixels;
  const render = (to: number, index: number): void => {
    const from = place(to + 2 * BAND_BYTES, index * pixels, pixels);
    kernel.run.addGrain(from, from, pixels);
    kernel.run.gifBlocks(to, from, count);
  };
  return blocks(kernel, inputs, { size, blockBytes: count * SUB_BLOCK.bytes, render });
}

/** `dataOf` gives so many bytes of whole sub-blocks, with the last one cut. */
function frame(width: number, height: number, dataOf: (bytes: number) => Piece): Piece {
  const dataBytes = frameBytes(width * height) - FRAME_OVERHEAD_BYTES;
  const data = dataOf(dataBytes);
  const restBytes = dataBytes % SUB_BLOCK.bytes;
  const wholeBytes = dataBytes - restBytes;
  return concat([
    Buffer.of(0x21, 0xf9, 4, 0, 100, 0, 0, 0, 0x2c),
    littleEndian(2, 0, 0, width, height),
    Buffer.of(0, 7),
    slice(data, 0, wholeBytes),
    ...(restBytes > 0 ? [Buffer.of(restBytes - 1), slice(data, wholeBytes + 1, restBytes - 1)] : []),
    Buffer.of(1),
    END,
    Buffer.of(0),
  ]);
}

function filler(kernel: Kernel, seed: string, size: number): Piece {
  const restBytes = MIN_FILLER_BYTES + ((size - MIN_FILLER_BYTES) % 256);
  const rest = fillerText(kernel, seed, restBytes);
  return concat([
    FILLER_START,
    masked(kernel, keyOf('gif filler', seed), FILLER, size - restBytes),
    frames(SUB_BLOCKS, restBytes, ({ offset, length }) =>
      concat([Buffer.of(length), slice(rest, offset, length)]),
    ),
    Buffer.of(0),
  ]);
}

function gifOf(kernel: Kernel, sides: Sides & CardOptions, isCard: boolean): CardMaker {
  return {
    minBytes: FILE_OVERHEAD_BYTES + frameBytes((sides.width ?? 1) * (sides.height ?? 1)),
    maxBytes: MAX_DOCUMENT_BYTES,
    bodyBytes: (size) => (isCard && size > QUIET_PIXELS ? ANIMATION_FRAME_BYTES : 0),
    make(size, seed) {
      const room = size - FILE_OVERHEAD_BYTES;
      const isFree = sides.width === undefined && sides.height === undefined;
      const count = isFree && room > frameBytes(QUIET_PIXELS) ? Math.ceil(room / ANIMATION_FRAME_BYTES) : 1;
      // Two bytes cover the clear code and the length of a last sub-block that is not full.
      const pixels = Math.floor(
        ((room / count - FRAME_OVERHEAD_BYTES - 2) * SUB_BLOCK.pixels) / SUB_BLOCK.bytes,
      );
      const { width, height } = gridOf(Math.max(1, Math.min(pixels, QUIET_PIXELS)), sides, Math.floor);
      const card = isCard
        ? drawRaster({ seed, label: sides.label, bytes: size }, { width, height, space: RGB })
        : undefined;
      const place = (count > 1 ? keptPixels : paintedPixels)(kernel, { width, height });
      const pictures = series(count, frameBytes(width * height), (i) => {
        const key = keyOf(`gif ${i}`, seed);
        return frame(width, height, (bytes) =>
          card
            ? cardData(kernel, { key, layout: card.layout }, place, bytes)
            : masked(kernel, key, PIXELS, bytes),
        );
      });
      const fillerBytes = room - pictures.size;
      const body = concat([
        'GIF89a',
        littleEndian(2, width, height),
        Buffer.of(0xf6, 0, 0),
        card ? paletteOf(seed, RGB, 3, 2) : plainNoise(kernel, keyOf('gif palette', seed), 3 * COLOURS),
        pictures,
        filler(kernel, seed, fillerBytes + MIN_FILLER_BYTES),
        ';',
      ]);
      return {
        ...body,
        warning: fillerWarning(size, fillerBytes, whyFiller(sides)),
        textWarning: card?.warning,
      };
    },
  };
}

export const gif = defineKind({
  name: 'gif',
  description: 'A GIF picture: a card, or coloured noise. Past 89 million pixels, it is an animation.',
  mediaType: 'image/gif',
  extensions: ['gif'],
  options: { ...cardOptions('card'), ...sideOptions },
  prepare: (options, kernel) =>
    cardOrNoise(options, {
      card: () => gifOf(kernel, options, true),
      noise: () => gifOf(kernel, options, false),
    }),
});
