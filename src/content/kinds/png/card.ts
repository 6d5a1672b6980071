// A card as a PNG. Each band of rows is an IDAT chunk, and each row a stored deflate block. The closing Adler-32 must be known
// without reading every row, so the grain of each band but the last is nudged until the band counts as zeros would.
import { crcOfZeros } from '../../core/crc.js';
import { fillerWarning } from '../../core/filler.js';
import { keyOf } from '../../core/key.js';
import { MAX_DOCUMENT_BYTES } from '../../core/maker.js';
import { concat, lazy } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { CardMaker } from '../../pictures/card-or-noise.js';
import { RGB, paletteOf } from '../../pictures/card/colours.js';
import { type Raster, bands, drawRaster, rasterIn, writeRows } from '../../pictures/card/raster.js';
import { MAX_SIDE, QUIET_PIXELS, type Sides, whyFiller } from '../../pictures/dimensions.js';
import { CHUNK_OVERHEAD_BYTES, FRAME_BYTES, ending, head } from './chunks.js';

const MODULUS = 65_521;
/** A stored block's header, and the row's filter type. */
const ROW_HEAD_BYTES = 6;
const PALETTE_BYTES = CHUNK_OVERHEAD_BYTES + 3 * 256;
const FORMATS = { 1: [8, 3], 3: [8, 2] };

/** A band has room for a nudge of every size. */
function bandRowsOf({ width, pixelBytes }: Raster): number {
  return Math.ceil((MODULUS + 2) / (width * pixelBytes));
}

function bytesOf(raster: Raster): number {
  const { width, height, pixelBytes } = raster;
  const chunks = Math.ceil(height / bandRowsOf(raster));
  const rowsBytes = height * (ROW_HEAD_BYTES + width * pixelBytes) + chunks * CHUNK_OVERHEAD_BYTES;
  return FRAME_BYTES + (pixelBytes === 1 ? PALETTE_BYTES : 0) + rowsBytes;
}

/** Sides that are given stay. With one of them, the other keeps to 4 by 3 as far as the size allows. */
function rasterFor(size: number, sides: Sides): Raster {
  const isFree = sides.width === undefined && sides.height === undefined;
  const room = size - FRAME_BYTES - PALETTE_BYTES - CHUNK_OVERHEAD_BYTES * Math.ceil(size / MODULUS);
  if (isFree) return rasterIn(room, ROW_HEAD_BYTES);
  const bounded = (usual: number, fitting: number, other: number): number =>
    Math.max(1, Math.floor(Math.min(usual, fitting, MAX_SIDE, QUIET_PIXELS / other)));
  const width =
    sides.width ?? bounded((4 * sides.height!) / 3, room / sides.height! - ROW_HEAD_BYTES, sides.height!);
  const height = sides.height ?? bounded((3 * width) / 4, room / (width + ROW_HEAD_BYTES), width);
  return { width, height, pixelBytes: bytesOf({ width, height, pixelBytes: 3 }) <= size ? 3 : 1 };
}

/** Makes both of a band's Adler sums 0, by changing some pixels by one level. `first` is where its first filter byte lies. */
function nudge(kernel: Kernel, first: number, rows: number, pixelBytes: number, adler: number): void {
  const rawBytes = 1 + pixelBytes;
  const addressOf = (at: number): number => first + at + (ROW_HEAD_BYTES - 1) * Math.floor(at / rawBytes);
  let second = adler >>> 16;
  // A byte counts once in the first sum, and in the second once for each byte from it to the end.
  let left = (MODULUS - (adler & 0xffff)) % MODULUS;
  for (let at = 1; left > 0; at += rawBytes) {
    const count = Math.min(left, pixelBytes);
    kernel.run.raise(addressOf(at), count);
    second += count * (rows * rawBytes - at) - (count * (count - 1)) / 2;
    left -= count;
  }
  const distance = (MODULUS - (second % MODULUS)) % MODULUS;
  const raised = (1 + distance) % rawBytes === 0 ? 2 : 1;
  kernel.memory[addressOf(raised)]!++;
  kernel.memory[addressOf(raised + distance)]!--;
}

/** Writes a band's chunk, and gives the Adler-32 that its rows had, from 0, before any nudge. */
function writeBand(
  kernel: Kernel,
  raster: Raster,
  to: number,
  rows: { first: number; count: number },
): number {
  const { memory, run } = kernel;
  const pixelBytes = raster.width * raster.pixelBytes;
  const rowBytes = ROW_HEAD_BYTES + pixelBytes;
  const dataBytes = rows.count * rowBytes;
  const first = to + 8;
  writeRows(kernel, raster, rows, first + ROW_HEAD_BYTES, rowBytes);
  memory.writeUInt32BE(dataBytes, to);
  memory.write('IDAT', to + 4, 'latin1');
  let adler = 0;
  for (let at = first; at < first + dataBytes; at += rowBytes) {
    memory[at] = memory[at + 5] = 0;
    memory.writeUInt16LE(pixelBytes + 1, at + 1);
    memory.writeUInt16LE(0xffff - (pixelBytes + 1), at + 3);
    adler = run.adler(adler, at + 5, pixelBytes + 1);
  }
  if (rows.first + rows.count < raster.height) nudge(kernel, first + 5, rows.count, pixelBytes, adler);
  memory.writeInt32BE(run.crcRemainder(to + 4, 4 + dataBytes) ^ crcOfZeros(4 + dataBytes), first + dataBytes);
  return adler;
}

export function pngCard(kernel: Kernel, options: Sides & { label: string | undefined }): CardMaker {
  const isFree = options.width === undefined && options.height === undefined;
  return {
    minBytes: bytesOf({
      width: options.width ?? (isFree ? 4 : 1),
      height: options.height ?? 1,
      pixelBytes: 1,
    }),
    maxBytes: MAX_DOCUMENT_BYTES,
    make(size, seed) {
      const raster = rasterFor(size, options);
      const { width, height, pixelBytes } = raster;
      const { layout, warning } = drawRaster(
        { seed, label: options.label, bytes: size },
        { width, height, space: RGB },
      );
      let lastAdler: number | undefined;
      const pixels = bands(
        kernel,
        { key: keyOf('png card', seed), layout },
        {
          height,
          bandRows: bandRowsOf(raster),
          bytesOf: (rows) => CHUNK_OVERHEAD_BYTES + rows * (ROW_HEAD_BYTES + width * pixelBytes),
          render(to, rows) {
            const adler = writeBand(kernel, raster, to, rows);
            if (rows.first + rows.count === height) lastAdler = adler;
          },
        },
      );
      const closingAdler = (): number => {
        if (lastAdler === undefined) pixels.fill(new Uint8Array(1), pixels.size - 1);
        // Adler-32 starts at 1, which adds the count of all bytes to the second sum.
        const second = ((lastAdler! >>> 16) + height * (1 + width * pixelBytes)) % MODULUS;
        return second * 65_536 + (((lastAdler! & 0xffff) + 1) % MODULUS);
      };
      const start = head(
        width,
        height,
        FORMATS[pixelBytes],
        pixelBytes === 1 ? paletteOf(seed, RGB) : undefined,
      );
      const spareBytes = size - bytesOf(raster);
      const end = lazy(size - start.length - pixels.size, () =>
        ending(kernel, seed, closingAdler(), spareBytes),
      );
      return {
        ...concat([start, pixels, end]),
        warning: fillerWarning(size, spareBytes, whyFiller(options)),
        textWarning: warning,
      };
    },
  };
}
