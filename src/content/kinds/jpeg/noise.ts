// A baseline JPEG (ITU-T T.81) of noise. Its Huffman tables make every coefficient one byte: a 0 bit and 7 bits of value. Noise
// with the top bit cleared is then valid scan data, and never holds a marker. A block of 8 by 8 pixels takes a byte for
// its mean, up to 63 for coefficients, and an end-of-block byte if there are fewer.
import { bigEndian } from '../../core/binary.js';
import { fillerWarning } from '../../core/filler.js';
import { keyOf } from '../../core/key.js';
import { MAX_DOCUMENT_BYTES, type Maker } from '../../core/maker.js';
import { type Pattern, masked, noiseBits, patternOf } from '../../core/masked.js';
import { concat } from '../../core/piece.js';
import type { Quirks } from '../../core/quirks.js';
import type { Kernel } from '../../kernels/kernel.js';
import { MAX_SIDE, QUIET_PIXELS, type Sides, gridOf, whyFiller } from '../../pictures/dimensions.js';
import { ENDING_BYTES, ending, huffmanTable, segment } from './segments.js';

const MIN_BLOCK_BYTES = 2;
const MAX_BLOCK_BYTES = 64;
const END_OF_BLOCK = Buffer.of(0x80);
/** The mean of a block is coded as a step from the one before. */
const STEP = { up: Buffer.of(0x01), down: Buffer.of(0x00), none: Buffer.of(0x02) };
/** The colours rise and fall back over this many blocks, so that a thumbnail shows waves and not plain grey. */
const WAVE_BLOCKS = 64;

function head(width: number, height: number, components: number): Buffer {
  const ids = [1, 2, 3].slice(0, components);
  return Buffer.concat([
    Buffer.of(0xff, 0xd8),
    segment(0xe0, Buffer.from('JFIF\0'), [1, 1, 0, 0, 1, 0, 1, 0, 0]),
    segment(0xdb, [0, 32], Buffer.alloc(63, 1)),
    segment(
      0xc0,
      [8],
      bigEndian(2, height, width),
      [components],
      ids.flatMap((id) => [id, 0x11, 0]),
    ),
    segment(0xc4, huffmanTable(0, { 7: 1, 8: 0 }), huffmanTable(1, { 1: 0x07, 8: 0x00 })),
    segment(
      0xda,
      [components],
      ids.flatMap((id) => [id, 0]),
      [0, 63, 0],
    ),
  ]);
}

function stepAt(block: number, component: number): Buffer {
  if (component === 0) return STEP.none;
  const quarter = Math.floor((4 * component * block) / WAVE_BLOCKS) % 4;
  return quarter === 0 || quarter === 3 ? STEP.up : STEP.down;
}

const patterns = new Map<string, Pattern>();

function wave(blockBytes: number, components: number): Pattern {
  const key = `${blockBytes} ${components}`;
  const body =
    blockBytes === MAX_BLOCK_BYTES ? [noiseBits(63, 0x7f)] : [noiseBits(blockBytes - 2, 0x7f), END_OF_BLOCK];
  const block = (_: unknown, i: number): typeof body => [
    stepAt(Math.floor(i / components), i % components),
    ...body,
  ];
  if (!patterns.has(key))
    patterns.set(key, patternOf(Array.from({ length: WAVE_BLOCKS * components }, block).flat()));
  return patterns.get(key)!;
}

/** What a picture takes besides its blocks: its head, an empty comment, and the end marker. */
const frameBytes = (components: number): number => head(0, 0, components).length + ENDING_BYTES;
const GREY_FRAME_BYTES = frameBytes(1);
const COLOUR_FRAME_BYTES = frameBytes(3);

/** Whole rows of cells may pass the number that is wanted by nearly one row. */
const MAX_CELLS = QUIET_PIXELS / 64 - MAX_SIDE / 8;

export function jpegNoise(
  kernel: Kernel,
  sides: Sides,
  { unboundedNoise }: Quirks,
): Maker & { minBytes: number } {
  const maxCells = unboundedNoise ? (2 * QUIET_PIXELS) / 64 : MAX_CELLS;
  const given = {
    width: sides.width && Math.ceil(sides.width / 8),
    height: sides.height && Math.ceil(sides.height / 8),
  };
  // Each block has at least one coefficient, so that no two stretches of the file are alike.
  const leastBlockBytes = MIN_BLOCK_BYTES + 1;
  return {
    minBytes: GREY_FRAME_BYTES + (given.width ?? 1) * (given.height ?? 1) * leastBlockBytes,
    maxBytes: MAX_DOCUMENT_BYTES,
    make(size, seed) {
      const wanted = Math.min(maxCells, Math.max(1, (size - COLOUR_FRAME_BYTES) / (3 * MAX_BLOCK_BYTES)));
      const grid = gridOf(wanted, given, Math.ceil, MAX_SIDE / 8);
      const cells = grid.width * grid.height;
      const components = size >= COLOUR_FRAME_BYTES + 3 * cells * leastBlockBytes ? 3 : 1;
      const room = size - (components === 3 ? COLOUR_FRAME_BYTES : GREY_FRAME_BYTES);
      // The first waves get one more coefficient in each block than the others, which uses up the room.
      const blockBytes = Math.min(MAX_BLOCK_BYTES, Math.floor(room / (components * cells)));
      const spareWaves = Math.floor((room / components - cells * blockBytes) / WAVE_BLOCKS);
      const richCells = blockBytes === MAX_BLOCK_BYTES ? 0 : spareWaves * WAVE_BLOCKS;
      const scan = concat(
        [[richCells, blockBytes + 1] as const, [cells - richCells, blockBytes] as const]
          .filter(([count]) => count > 0)
          .map(([count, bytes]) =>
            masked(kernel, keyOf(`jpeg ${bytes}`, seed), wave(bytes, components), count * components * bytes),
          ),
      );
      const fillerBytes = room - scan.size;
      const start = head(sides.width ?? 8 * grid.width, sides.height ?? 8 * grid.height, components);
      return {
        ...concat([start, scan, ending(kernel, seed, fillerBytes)]),
        warning: fillerWarning(size, fillerBytes, whyFiller(sides)),
      };
    },
  };
}
