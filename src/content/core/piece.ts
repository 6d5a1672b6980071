import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { largestWithin } from '../../units/search.js';
import { joinCrcs } from './crc.js';

/** Bytes that can be read from any offset, at a cost that does not depend on the offset. */
export interface Piece {
  readonly size: number;
  /** Fills all of `target` with the bytes from `offset` on. The range must lie within the piece. */
  fill(target: Uint8Array, offset: number): void;
  /** Its CRC-32, where that is known without reading it. */
  crc?(): number;
}

/** All the bytes of a small piece. */
export function bytesOf(piece: Piece): Buffer {
  const bytes = Buffer.allocUnsafe(piece.size);
  piece.fill(bytes, 0);
  return bytes;
}

export function crcOf(piece: Piece): number {
  return piece.crc ? piece.crc() : crc32(bytesOf(piece));
}

export function literal(value: string | Uint8Array): Piece {
  const bytes = typeof value === 'string' ? Buffer.from(value) : value;
  return {
    size: bytes.length,
    fill: (target, offset) =>
      target.set(target.length === bytes.length ? bytes : bytes.subarray(offset, offset + target.length)),
    crc: () => crc32(bytes),
  };
}

/** A piece of a known size that is built only if it is read. */
export function lazy(size: number, build: () => Piece): Piece {
  let built: Piece | undefined;
  return {
    size,
    fill: (target, offset) => (built ??= build()).fill(target, offset),
    crc: () => crcOf((built ??= build())),
  };
}

/** `lazy`, for the `total` pieces of one body, by their index. Only the last `count` that were read stay built. */
export function lazyFew(
  total: number,
  count: number,
  build: (index: number) => Piece,
): (index: number, size: number) => Piece {
  // Setting up a cache would slow a small file.
  if (total <= count) return (index, size) => lazy(size, () => build(index));
  const built = new LRUCache({ max: count, memoMethod: (index: number) => build(index) });
  return (index, size) => ({
    size,
    fill: (target, offset) => built.memo(index).fill(target, offset),
    crc: () => crcOf(built.memo(index)),
  });
}

export function slice(piece: Piece, start: number, size: number): Piece {
  return { size, fill: (target, offset) => piece.fill(target, start + offset) };
}

export function concat(parts: (Piece | string | Uint8Array)[]): Piece {
  const pieces = parts.map((part) =>
    typeof part === 'string' || part instanceof Uint8Array ? literal(part) : part,
  );
  let size = 0;
  const ends = pieces.map((piece) => (size += piece.size));
  return {
    size,
    fill(target, offset) {
      for (let i = 0, done = 0; done < target.length; i++) {
        const piece = pieces[i]!;
        const left = ends[i]! - offset - done;
        if (left <= 0) continue;
        const length = Math.min(left, target.length - done);
        piece.fill(
          length === target.length ? target : target.subarray(done, done + length),
          piece.size - left,
        );
        done += length;
      }
    },
    crc: () => pieces.reduce((crc, piece) => joinCrcs(crc, crcOf(piece), piece.size), 0),
  };
}

/** `count` pieces of `itemBytes` each, built as they are read. */
export function series(count: number, itemBytes: number, item: (index: number) => Piece): Piece {
  let last: { index: number; piece: Piece } | undefined;
  return {
    size: count * itemBytes,
    fill(target, offset) {
      for (let done = 0; done < target.length;) {
        const within = (offset + done) % itemBytes;
        const index = (offset + done - within) / itemBytes;
        const length = Math.min(itemBytes - within, target.length - done);
        if (last?.index !== index) last = { index, piece: item(index) };
        last.piece.fill(target.subarray(done, done + length), within);
        done += length;
      }
    },
  };
}

/** `count` pieces of nearly one size, built as they are read. `bytesBefore` gives where each starts, and where the last ends. */
export function unevenSeries(
  count: number,
  bytesBefore: (index: number) => number,
  item: (index: number, bytes: number) => Piece,
): Piece {
  const size = bytesBefore(count);
  let last: { index: number; start: number; end: number; piece: Piece } | undefined;
  const open = (offset: number): NonNullable<typeof last> => {
    const isNext = offset === (last?.end ?? 0);
    const index = isNext ? (last?.index ?? -1) + 1 : largestWithin(count, bytesBefore, offset);
    const start = isNext ? offset : bytesBefore(index);
    const end = bytesBefore(index + 1);
    return { index, start, end, piece: item(index, end - start) };
  };
  return {
    size,
    fill(target, offset) {
      for (let done = 0; done < target.length;) {
        const at = offset + done;
        if (!last || at < last.start || at >= last.end) last = open(at);
        const length = Math.min(last.end - at, target.length - done);
        last.piece.fill(target.subarray(done, done + length), at - last.start);
        done += length;
      }
    },
  };
}

/** Records are stamped here, because a buffer for each read would leave tens of MB for the garbage collector. */
const RECORD_BATCH = Buffer.allocUnsafeSlow(16_384);
const RECORD_VIEW = new DataView(RECORD_BATCH.buffer);

/** `count` copies of a blank ASCII record. `stamp` fills in the copy that starts at `at` in `bytes`. */
export function records(
  count: number,
  blank: string,
  stamp: (bytes: DataView, at: number, index: number) => void,
): Piece {
  const recordBytes = blank.length;
  return {
    size: count * recordBytes,
    fill(target, offset) {
      for (let done = 0; done < target.length;) {
        const skip = (offset + done) % recordBytes;
        const first = (offset + done - skip) / recordBytes;
        const wanted = Math.min(
          Math.ceil((skip + target.length - done) / recordBytes),
          Math.floor(RECORD_BATCH.length / recordBytes),
        );
        RECORD_BATCH.fill(blank, 0, wanted * recordBytes, 'latin1');
        for (let i = 0; i < wanted; i++) stamp(RECORD_VIEW, i * recordBytes, first + i);
        done += RECORD_BATCH.copy(target, done, skip, wanted * recordBytes);
      }
    },
  };
}
