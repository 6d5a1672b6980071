// A card as a baseline JPEG. kernels/assembly/jpeg-cells.ts gives all the cells of a row one size, and a restart marker
// starts each row afresh, so any row can be made by itself.
import { LRUCache } from 'lru-cache';
import { KB, MB } from '../../../units/size.js';
import { bigEndian } from '../../core/binary.js';
import { blocks } from '../../core/blocks.js';
import { fillerWarning } from '../../core/filler.js';
import { keyOf } from '../../core/key.js';
import { MAX_DOCUMENT_BYTES } from '../../core/maker.js';
import { type Piece, concat, slice } from '../../core/piece.js';
import type { Inputs, Kernel } from '../../kernels/kernel.js';
import type { CardMaker } from '../../pictures/card-or-noise.js';
import { drawCard } from '../../pictures/card/card.js';
import { JPEG_COLOURS } from '../../pictures/card/colours.js';
import { FORMAT_TABLES_AT } from '../../pictures/card/scene.js';
import { MAX_SIDE, QUIET_PIXELS, type Sides, gridOf, whyFiller } from '../../pictures/dimensions.js';
import { drawDate } from '../../text/properties.js';
import { blankExif, withDates } from './exif.js';
import { ENDING_BYTES, ending, huffmanTable, segment } from './segments.js';

const CELL_PIXELS = 8;
const SAMPLES_PER_CELL = 4;
const BLOCK_OVERHEAD_BYTES = 3;
const MAX_COEFFICIENTS = 62;
const CELL_BYTES = { min: 3 * BLOCK_OVERHEAD_BYTES + 1, max: 3 * (BLOCK_OVERHEAD_BYTES + MAX_COEFFICIENTS) };
const RESTART_BYTES = 2;
/** A phone's photo. Smaller files have as many bytes for each pixel, and larger ones more. */
const CAMERA = { bytes: 5 * MB, cells: (4032 * 3024) / 64 };
/** Rows are painted together, up to this many samples. */
const BAND_SAMPLES = 32 * KB;

/** In zigzag order. A coefficient reaches 127 steps, and an edge needs the most in the first. */
const STEPS = Buffer.concat([
  Buffer.from([8, 6, 6, 3, 3, 3, 2, 2, 2, 2, ...Array<number>(54).fill(1)]),
  Buffer.from([8, 3, 3, 2, 2, 2, ...Array<number>(58).fill(1)]),
]);

function head(sides: Required<Sides>, orientation: number): Buffer {
  const symbolsByLength = (lengths: number[], totalBits: number): Record<number, number> =>
    Object.fromEntries(lengths.map((length) => [length, totalBits - length]));
  const lengths = (from: number, to: number): number[] =>
    Array.from({ length: to - from + 1 }, (_, i) => from + i);
  return Buffer.concat([
    Buffer.of(0xff, 0xd8),
    segment(0xe1, blankExif(sides, orientation)),
    segment(0xdb, [0], STEPS.subarray(0, 64), [1], STEPS.subarray(64)),
    segment(0xc0, [8], bigEndian(2, sides.height, sides.width), [3, 1, 0x11, 0, 2, 0x11, 1, 3, 0x11, 1]),
    segment(
      0xc4,
      huffmanTable(0, symbolsByLength(lengths(5, 16), 16)),
      huffmanTable(1, symbolsByLength(lengths(1, 8), 8)),
    ),
    segment(0xdd, bigEndian(2, Math.ceil(sides.width / CELL_PIXELS))),
    segment(0xda, [3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
  ]);
}

/** In cells. With no side given, it is exactly 4 by 3 wherever there are enough of them. */
function gridFor(size: number, room: number, given: Sides): Required<Sides> {
  const share = size / CAMERA.bytes;
  const usual = share < 1 ? room / (CAMERA.bytes / CAMERA.cells) : CAMERA.cells * Math.sqrt(share);
  const cells = Math.max(1, Math.min(QUIET_PIXELS / 64, Math.max(usual, room / (CELL_BYTES.max - 6))));
  const unit = Math.floor(Math.sqrt(cells / 12));
  if (unit > 0 && given.width === undefined && given.height === undefined)
    return { width: 4 * unit, height: 3 * unit };
  // One side alone also keeps to 4 by 3, as far as the size allows.
  const shaped = given.width
    ? (3 * given.width * given.width) / 4
    : (4 * (given.height ?? 1) * (given.height ?? 1)) / 3;
  const fitting = Math.min(shaped, room / (CELL_BYTES.min + RESTART_BYTES), QUIET_PIXELS / 64);
  return gridOf(Math.max(1, fitting), given, Math.floor, MAX_SIDE / CELL_PIXELS);
}

/** Rows from `first` up to `end`, whose cells take `cellBytes`. Each row is followed by a restart marker. */
function rows(
  kernel: Kernel,
  inputs: Inputs,
  cells: number,
  first: number,
  end: number,
  cellBytes: number,
): Piece {
  const coefficients = cellBytes - 3 * BLOCK_OVERHEAD_BYTES;
  const chroma = Math.max(Math.floor(coefficients / 8), Math.ceil((coefficients - MAX_COEFFICIENTS) / 2));
  const rowBytes = cells * cellBytes + RESTART_BYTES;
  const bandRows = Math.max(1, Math.min(end - first, Math.floor(BAND_SAMPLES / (16 * cells + 128))));
  const render = (to: number, index: number): void => {
    const top = first + (index - first) * bandRows;
    const count = Math.min(bandRows, end - top);
    kernel.run.paint(SAMPLES_PER_CELL * cells, SAMPLES_PER_CELL * top, SAMPLES_PER_CELL * count);
    kernel.run.startJpegRows(coefficients - 2 * chroma, chroma);
    for (let row = 0; row < count; row++, to += rowBytes) {
      kernel.run.jpegRow(to, SAMPLES_PER_CELL * row, cells);
      kernel.memory.writeUInt16BE(0xffd0 + ((top + row) % 8), to + rowBytes - RESTART_BYTES);
    }
  };
  return blocks(kernel, inputs, {
    size: (end - first) * rowBytes,
    blockBytes: bandRows * rowBytes,
    firstIndex: first,
    render,
  });
}

export interface PhotoOptions extends Sides {
  label: string | undefined;
  orientation: number | undefined;
  created: number | undefined;
}

/** The heads of the last few photos, by their width, height and orientation. */
const heads = new LRUCache<string, Buffer>({
  max: 256,
  memoMethod(key) {
    const [width, height, orientation] = key.split(' ').map(Number) as [number, number, number];
    return head({ width, height }, orientation);
  },
});

export function photo(kernel: Kernel, options: PhotoOptions): CardMaker {
  const { label, orientation = 1, created } = options;
  const given = {
    width: options.width && Math.ceil(options.width / CELL_PIXELS),
    height: options.height && Math.ceil(options.height / CELL_PIXELS),
  };
  // The last row has no restart marker.
  const frameBytes = head({ width: 1, height: 1 }, 1).length + ENDING_BYTES - RESTART_BYTES;
  return {
    minBytes: frameBytes + (given.height ?? 1) * ((given.width ?? 1) * CELL_BYTES.min + RESTART_BYTES),
    maxBytes: MAX_DOCUMENT_BYTES,
    make(size, seed) {
      const grid = gridFor(size, size - frameBytes, given);
      const sides = {
        width: options.width ?? CELL_PIXELS * grid.width,
        height: options.height ?? CELL_PIXELS * grid.height,
      };
      const room = size - frameBytes - grid.height * RESTART_BYTES;
      // The first rows get one more coefficient in each cell than the others, which uses up the room.
      const shares = Math.min(grid.height * CELL_BYTES.max, Math.floor(room / grid.width));
      const cellBytes = Math.floor(shares / grid.height);
      const richRows = shares % grid.height;
      const samplePixels = CELL_PIXELS / SAMPLES_PER_CELL;
      const { layout, warning } = drawCard(
        { seed, label, bytes: size },
        { ...sides, space: JPEG_COLOURS, samplePixels, orientation },
      );
      layout.set(STEPS, FORMAT_TABLES_AT);
      const inputs = { key: keyOf('jpeg card', seed), layout };
      const scan = concat([
        rows(kernel, inputs, grid.width, 0, richRows, cellBytes + 1),
        rows(kernel, inputs, grid.width, richRows, grid.height, cellBytes),
      ]);
      const start = withDates(
        heads.memo(`${sides.width} ${sides.height} ${orientation}`),
        created ?? drawDate(seed),
      );
      const fillerBytes = room - shares * grid.width;
      return {
        ...concat([start, slice(scan, 0, scan.size - RESTART_BYTES), ending(kernel, seed, fillerBytes)]),
        warning: fillerWarning(size, fillerBytes, whyFiller(options)),
        textWarning: warning,
      };
    },
  };
}
