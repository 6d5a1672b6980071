// The chunks around a PNG's rows (ISO/IEC 15948).
import { crc32 } from 'node:zlib';
import { MB } from '../../../units/size.js';
import { bigEndian } from '../../core/binary.js';
import { sealedNoise } from '../../core/blocks.js';
import { type Framing, frames } from '../../core/frames.js';
import { keyOf } from '../../core/key.js';
import { type Piece, bytesOf, concat, crcOf, lazy, literal } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import { asciiRange, narrow } from '../printable.js';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const LETTERS = asciiRange(97, 122);
export const CHUNK_OVERHEAD_BYTES = 12;
/** Private chunks, which readers skip. libpng refuses any past 8 MB. */
const FILLER_CHUNKS: Framing = { overheadBytes: CHUNK_OVERHEAD_BYTES, maxPayloadBytes: MB };

const uint32 = (value: number): Buffer => bigEndian(4, value);

function chunk(type: string, ...data: Buffer[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...data]);
  return Buffer.concat([uint32(body.length - 4), body, uint32(crc32(body))]);
}

/** `format` is the bit depth and the colour type. */
export function head(width: number, height: number, format: number[], palette?: Buffer): Buffer {
  const header = chunk('IHDR', uint32(width), uint32(height), Buffer.of(...format, 0, 0, 0));
  return Buffer.concat([
    SIGNATURE,
    header,
    ...(palette ? [chunk('PLTE', palette)] : []),
    chunk('IDAT', Buffer.of(0x78, 0x01)),
  ]);
}

export function foot(adler: number, comment: Buffer, filler: Piece | string = ''): Piece {
  return concat([
    chunk('IDAT', Buffer.of(1, 0, 0, 0xff, 0xff), uint32(adler)),
    chunk('tEXt', Buffer.from('Comment\0Ballast '), comment),
    filler,
    chunk('IEND'),
  ]);
}

export const FRAME_BYTES = head(0, 0, [0, 0]).length + foot(0, Buffer.alloc(0)).size;

export function comment(kernel: Kernel, seed: string, bytes: number): Buffer {
  return bytesOf(narrow(kernel, keyOf('png comment', seed), LETTERS, bytes));
}

/** The foot, with `spareBytes` more of filler. */
export function ending(kernel: Kernel, seed: string, adler: number, spareBytes: number): Piece {
  const fillerBytes = spareBytes < FILLER_CHUNKS.overheadBytes ? 0 : spareBytes;
  const filler = frames(FILLER_CHUNKS, fillerBytes, ({ index, length }) => {
    const body = concat(['baLl', sealedNoise(kernel, keyOf(`png filler ${index}`, seed), length)]);
    return concat([uint32(length), body, lazy(4, () => literal(uint32(crcOf(body))))]);
  });
  return foot(adler, comment(kernel, seed, spareBytes - fillerBytes), filler);
}
