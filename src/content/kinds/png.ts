// A PNG (ISO/IEC 15948) of RGB noise. Each row is an IDAT chunk that holds one stored deflate block.
// Rows are mirrored (kernels/assembly/mirror.ts), which makes the closing Adler-32 a closed formula.
import { crc32 } from 'node:zlib';
import { blocks } from '../blocks.js';
import { crcOfZeros } from '../crc.js';
import type { Kernel } from '../kernels/kernel.js';
import { keyOf } from '../key.js';
import { MAX_DOCUMENT_BYTES, defineKind } from '../kind.js';
import { type Piece, bytesOf, concat } from '../piece.js';
import { asciiRange, narrow } from './printable.js';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const LETTERS = asciiRange(97, 122);
const MAX_WIDTH = 16_384;
/** Before a row's pixels: the chunk's length and type, the deflate block's header, and the filter type. */
const ROW_HEAD_BYTES = 4 + 4 + 5 + 1;
const ROW_OVERHEAD_BYTES = ROW_HEAD_BYTES + 4;

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, ...data: Buffer[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...data]);
  return Buffer.concat([uint32(body.length - 4), body, uint32(crc32(body))]);
}

/** The Adler-32 (RFC 1950) of rows that are a zero filter byte and then pixel bytes that average 127.5. */
function adlerOfRows(pixelBytes: number, height: number): number {
  const [bytes, rows] = [BigInt(pixelBytes), BigInt(height)];
  const rowSum = (bytes * 255n) / 2n;
  const a = 1n + rows * rowSum;
  const b = (bytes + 1n) * (rows + (rowSum * rows * rows) / 2n);
  return Number((b % 65_521n) * 65_536n + (a % 65_521n));
}

function head(width: number, height: number): Buffer {
  const header = chunk('IHDR', uint32(width), uint32(height), Buffer.of(8, 2, 0, 0, 0));
  return Buffer.concat([SIGNATURE, header, chunk('IDAT', Buffer.of(0x78, 0x01))]);
}

function foot(adler: number, comment: Buffer): Buffer {
  return Buffer.concat([
    chunk('IDAT', Buffer.of(1, 0, 0, 0xff, 0xff), uint32(adler)),
    chunk('tEXt', Buffer.from('Comment\0Ballast '), comment),
    chunk('IEND'),
  ]);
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
    kernel.run.mirror(to + ROW_HEAD_BYTES, pixelBytes / 4);
    kernel.memory.writeInt32BE(kernel.run.crcRemainder(to + 4, checkedBytes) ^ zerosCrc, to + blockBytes - 4);
  };
  return blocks(kernel, { key }, { size: height * blockBytes, blockBytes, render });
}

const FRAME_BYTES = head(0, 0).length + foot(0, Buffer.alloc(0)).length;

export const png = defineKind({
  name: 'png',
  description: 'A picture of noise.',
  mediaType: 'image/png',
  extensions: ['png'],
  options: {},
  prepare: (_, kernel) => ({
    minBytes: FRAME_BYTES + 4 * 3 + ROW_OVERHEAD_BYTES,
    maxBytes: MAX_DOCUMENT_BYTES,
    make(size, seed) {
      const room = size - FRAME_BYTES;
      const width = Math.min(MAX_WIDTH, Math.max(4, 4 * Math.floor(Math.sqrt(room / 3) / 4)));
      const height = Math.floor(room / (3 * width + ROW_OVERHEAD_BYTES));
      const pixels = rows(kernel, keyOf('png', seed), 3 * width, height);
      // What is too little for another row becomes a comment of random letters.
      const comment = bytesOf(narrow(kernel, keyOf('png comment', seed), LETTERS, room - pixels.size));
      return concat([head(width, height), pixels, foot(adlerOfRows(3 * width, height), comment)]);
    },
  }),
});
