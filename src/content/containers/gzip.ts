// One gzip member (RFC 1952) whose deflate blocks are stored, so that it is as long as its contents and a known overhead.
import { littleEndian } from '../core/binary.js';
import { type Framing, frames, payloadBytesOf } from '../core/frames.js';
import { type Piece, concat, crcOf, lazy, literal, slice } from '../core/piece.js';

/** Deflate, with no name and no time, from Unix. */
export const GZIP_HEADER = Buffer.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);
const TRAILER_BYTES = 8;
const STORED_BLOCKS: Framing = { overheadBytes: 5, maxPayloadBytes: 0xffff };

export function leastGzipBytes(contentBytes: number): number {
  const blocks = Math.ceil(contentBytes / STORED_BLOCKS.maxPayloadBytes);
  return GZIP_HEADER.length + contentBytes + blocks * STORED_BLOCKS.overheadBytes + TRAILER_BYTES;
}

/** A gzip file of exactly `size` bytes. `contentOf` makes contents of the size that it is given, with a CRC that is cheap. */
export function gzipped(size: number, contentOf: (bytes: number) => Piece): Piece {
  const room = size - GZIP_HEADER.length - TRAILER_BYTES;
  const content = contentOf(payloadBytesOf(STORED_BLOCKS, room));
  return concat([
    GZIP_HEADER,
    frames(STORED_BLOCKS, room, ({ offset, length, isLast }) =>
      concat([
        Buffer.of(Number(isLast), length & 255, length >> 8, ~length & 255, (~length >> 8) & 255),
        slice(content, offset, length),
      ]),
    ),
    lazy(TRAILER_BYTES, () => literal(littleEndian(4, crcOf(content), content.size % 2 ** 32))),
  ]);
}
