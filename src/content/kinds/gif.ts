// A GIF89a of noise in 128 colours. Its LZW stream has only literal codes, and is cleared before the codes would grow
// past 8 bits. Each pixel is then one byte below 128.
import { littleEndian } from '../binary.js';
import { plainNoise } from '../blocks.js';
import { fillerText, fillerWarning } from '../filler.js';
import { type Framing, frames } from '../frames.js';
import type { Kernel } from '../kernels/kernel.js';
import { keyOf } from '../key.js';
import { MAX_DOCUMENT_BYTES, defineKind } from '../kind.js';
import { masked, noiseBits, patternOf } from '../masked.js';
import { QUIET_PIXELS, gridOf, sideOptions, whyFiller } from '../picture/dimensions.js';
import { type Piece, concat, series, slice } from '../piece.js';

const COLOURS = 128;
const [CLEAR, END] = [Buffer.of(COLOURS), Buffer.of(COLOURS + 1)];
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

function frame(kernel: Kernel, key: Buffer, width: number, height: number): Piece {
  const dataBytes = frameBytes(width * height) - FRAME_OVERHEAD_BYTES;
  const data = masked(kernel, key, PIXELS, dataBytes);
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

export const gif = defineKind({
  name: 'gif',
  description: 'A GIF picture of coloured noise. Past 89 million pixels, it is an animation.',
  mediaType: 'image/gif',
  extensions: ['gif'],
  options: sideOptions,
  prepare: (sides, kernel) => ({
    minBytes: FILE_OVERHEAD_BYTES + frameBytes((sides.width ?? 1) * (sides.height ?? 1)),
    maxBytes: MAX_DOCUMENT_BYTES,
    make(size, seed) {
      const room = size - FILE_OVERHEAD_BYTES;
      const isFree = sides.width === undefined && sides.height === undefined;
      const count = isFree && room > frameBytes(QUIET_PIXELS) ? Math.ceil(room / ANIMATION_FRAME_BYTES) : 1;
      // Two bytes cover the clear code and the length of a last sub-block that is not full.
      const pixels = Math.floor(
        ((room / count - FRAME_OVERHEAD_BYTES - 2) * SUB_BLOCK.pixels) / SUB_BLOCK.bytes,
      );
      const { width, height } = gridOf(Math.max(1, Math.min(pixels, QUIET_PIXELS)), sides, Math.floor);
      const pictures = series(count, frameBytes(width * height), (i) =>
        frame(kernel, keyOf(`gif ${i}`, seed), width, height),
      );
      const fillerBytes = room - pictures.size;
      const body = concat([
        'GIF89a',
        littleEndian(2, width, height),
        Buffer.of(0xf6, 0, 0),
        plainNoise(kernel, keyOf('gif palette', seed), 3 * COLOURS),
        pictures,
        filler(kernel, seed, fillerBytes + MIN_FILLER_BYTES),
        ';',
      ]);
      return { ...body, warning: fillerWarning(size, fillerBytes, whyFiller(sides)) };
    },
  }),
});
