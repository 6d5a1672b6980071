// A PNG (ISO/IEC 15948) of noise. Each row is an IDAT chunk that holds one stored deflate block.
// Rows are mirrored (kernels/assembly/mirror.ts), which makes the closing Adler-32 a closed formula.
import { blocks } from '../../core/blocks.js';
import { crcOfZeros } from '../../core/crc.js';
import { fillerWarning } from '../../core/filler.js';
import { keyOf } from '../../core/key.js';
import { type Body, MAX_DOCUMENT_BYTES, type Maker, joinWarnings } from '../../core/maker.js';
import { type Piece, concat } from '../../core/piece.js';
import type { Quirks } from '../../core/quirks.js';
import type { Kernel } from '../../kernels/kernel.js';
import { MAX_SIDE, QUIET_PIXELS, type Sides, whyFiller } from '../../pictures/dimensions.js';
import { FRAME_BYTES, comment, ending, foot, head } from './chunks.js';

/** Before a row's pixels: the chunk's length and type, the deflate block's header, and the filter type. */
const ROW_HEAD_BYTES = 4 + 4 + 5 + 1;
const ROW_OVERHEAD_BYTES = ROW_HEAD_BYTES + 4;

const MAX_ROW_BYTES = 0xffff - 1;
const LARGEST_SIDE = 4 * Math.floor(Math.sqrt(QUIET_PIXELS) / 4);

interface Depth {
  bitsPerPixel: number;
  /** The bit depth and the colour type. */
  header: [number, number];
}

const RGB: Depth = { bitsPerPixel: 24, header: [8, 2] };
/** From the richest to the smallest. A picture with given sides gets the first that fits. */
const DEPTHS: Depth[] = [
  { bitsPerPixel: 48, header: [16, 2] },
  RGB,
  ...[16, 8, 4, 2, 1].map((bits): Depth => ({ bitsPerPixel: bits, header: [bits, 0] })),
];

/** The Adler-32 (RFC 1950) of rows that are a zero filter byte, mirrored bytes that average 127.5, and up to 3 zeros. */
function adlerOfRows(pixelBytes: number, height: number): number {
  const bytes = BigInt(pixelBytes);
  const zeros = BigInt(pixelBytes % 4);
  const rows = BigInt(height);
  const rowSum = ((bytes - zeros) * 255n) / 2n;
  const a = 1n + rows * rowSum;
  const b = (bytes + 1n) * (rows + (rowSum * rows * rows) / 2n) + (rows * rowSum * zeros) / 2n;
  return Number((b % 65_521n) * 65_536n + (a % 65_521n));
}

function rows(kernel: Kernel, key: Buffer, pixelBytes: number, height: number): Piece {
  const blockBytes = pixelBytes + ROW_OVERHEAD_BYTES;
  const rowHead = Buffer.alloc(ROW_HEAD_BYTES);
  rowHead.writeUInt32BE(blockBytes - 12);
  rowHead.write('IDAT', 4);
  rowHead.writeUInt16LE(pixelBytes + 1, 9);
  rowHead.writeUInt16LE(0xffff - (pixelBytes + 1), 11);
  const checkedBytes = blockBytes - 8;
  const zerosCrc = crcOfZeros(checkedBytes);
  const render = (to: number): void => {
    kernel.memory.set(rowHead, to);
    kernel.run.mirror(to + ROW_HEAD_BYTES, pixelBytes >> 2);
    if (pixelBytes % 4 > 0)
      kernel.memory.fill(0, to + ROW_HEAD_BYTES + (pixelBytes & ~3), to + blockBytes - 4);
    kernel.memory.writeInt32BE(kernel.run.crcRemainder(to + 4, checkedBytes) ^ zerosCrc, to + blockBytes - 4);
  };
  return blocks(kernel, { key }, { size: height * blockBytes, blockBytes, render });
}

/** The sides of a picture that is about square, and as large as the size allows. */
function squareIn(size: number): Required<Sides> {
  const room = size - FRAME_BYTES;
  const width = Math.min(MAX_SIDE, Math.max(4, 4 * Math.floor(Math.sqrt(room / 3) / 4)));
  return { width, height: Math.floor(room / (3 * width + ROW_OVERHEAD_BYTES)) };
}

function fitted(kernel: Kernel, size: number, seed: string): Body {
  const { width, height } = squareIn(size);
  const pixels = rows(kernel, keyOf('png', seed), 3 * width, height);
  // What is too little for another row becomes a comment of random letters.
  return concat([
    head(width, height, RGB.header),
    pixels,
    foot(adlerOfRows(3 * width, height), comment(kernel, seed, size - FRAME_BYTES - pixels.size)),
  ]);
}

function rowBytesOf(width: number, { bitsPerPixel }: Depth): number {
  return Math.ceil((width * bitsPerPixel) / 8);
}

function pixelsBytesOf(width: number, height: number, depth: Depth): number {
  return height * (rowBytesOf(width, depth) + ROW_OVERHEAD_BYTES);
}

function greyWarning(width: number, height: number, { bitsPerPixel }: Depth): string | undefined {
  if (bitsPerPixel >= RGB.bitsPerPixel) return undefined;
  const colourBytes = FRAME_BYTES + pixelsBytesOf(width, height, RGB);
  return `The picture is ${bitsPerPixel}-bit grey, because colour at this width and height needs ${colourBytes} bytes.`;
}

/** A picture with one side or both given. A side that is free gets what RGB pixels fill the size with. */
function withSides(kernel: Kernel, size: number, seed: string, sides: Sides, fillerCause: string): Body {
  const room = size - FRAME_BYTES;
  const bounded = (side: number, other: number): number =>
    Math.max(1, Math.floor(Math.min(side, MAX_SIDE, QUIET_PIXELS / other)));
  const width = sides.width ?? bounded((room / sides.height! - ROW_OVERHEAD_BYTES) / 3, sides.height!);
  const height = sides.height ?? bounded(room / pixelsBytesOf(width, 1, RGB), width);
  const depth = DEPTHS.find(
    (depth) => rowBytesOf(width, depth) <= MAX_ROW_BYTES && pixelsBytesOf(width, height, depth) <= room,
  )!;
  const pixels = rows(kernel, keyOf('png', seed), rowBytesOf(width, depth), height);
  const spareBytes = room - pixels.size;
  const end = ending(kernel, seed, adlerOfRows(rowBytesOf(width, depth), height), spareBytes);
  return {
    ...concat([head(width, height, depth.header), pixels, end]),
    warning: joinWarnings(greyWarning(width, height, depth), fillerWarning(size, spareBytes, fillerCause)),
  };
}

export function pngNoise(
  kernel: Kernel,
  sides: Sides,
  { unboundedNoise }: Quirks,
): Maker & { minBytes: number } {
  const isFree = sides.width === undefined && sides.height === undefined;
  const leastBytes = isFree
    ? pixelsBytesOf(4, 1, RGB)
    : pixelsBytesOf(sides.width ?? 1, sides.height ?? 1, DEPTHS.at(-1)!);
  return {
    minBytes: FRAME_BYTES + leastBytes,
    maxBytes: MAX_DOCUMENT_BYTES,
    make(size, seed) {
      if (!isFree) return withSides(kernel, size, seed, sides, whyFiller(sides));
      const { width, height } = squareIn(size);
      if (unboundedNoise || width * height <= QUIET_PIXELS) return fitted(kernel, size, seed);
      return withSides(kernel, size, seed, { width: LARGEST_SIDE, height: LARGEST_SIDE }, whyFiller(sides));
    },
  };
}
