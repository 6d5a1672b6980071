import { Readable } from 'node:stream';
import { KB } from '../../units/size.js';
import { type Piece, bytesOf, slice } from './piece.js';

const CHUNK_BYTES = 64 * KB;

/** Each chunk is a new buffer, because a reader may keep it. */
export function pieceStream(piece: Piece): Readable {
  let offset = 0;
  return new Readable({
    highWaterMark: CHUNK_BYTES,
    read() {
      const length = Math.min(CHUNK_BYTES, piece.size - offset);
      const chunk = length === 0 ? null : bytesOf(slice(piece, offset, length));
      offset += length;
      this.push(chunk);
    },
  });
}
