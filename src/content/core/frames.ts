import { type Piece, concat, series } from './piece.js';

/** How a format cuts a long run of bytes into records of a limited length. */
export interface Framing {
  /** What a record takes besides its payload. */
  overheadBytes: number;
  maxPayloadBytes: number;
}

export interface Frame {
  index: number;
  /** Its payload's place among those of all records, and its length. */
  offset: number;
  length: number;
  isLast: boolean;
}

function countFrames({ overheadBytes, maxPayloadBytes }: Framing, size: number): number {
  return Math.ceil(size / (overheadBytes + maxPayloadBytes));
}

export function payloadBytesOf(framing: Framing, size: number): number {
  return size - countFrames(framing, size) * framing.overheadBytes;
}

/** Records that take exactly `size` bytes, which is 0 or at least one record's overhead. Their lengths differ by at most 1. */
export function frames(framing: Framing, size: number, frame: (place: Frame) => Piece): Piece {
  const count = countFrames(framing, size);
  if (count === 0) return concat([]);
  const longer = size % count;
  const each = (size - longer) / count - framing.overheadBytes;
  const run = (first: number, end: number, length: number): Piece =>
    series(end - first, length + framing.overheadBytes, (i) => {
      const index = first + i;
      return frame({
        index,
        offset: index * each + Math.min(index, longer),
        length,
        isLast: index === count - 1,
      });
    });
  return concat([run(0, longer, each + 1), run(longer, count, each)]);
}
