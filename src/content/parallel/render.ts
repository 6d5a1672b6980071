import { MB } from '../../units/size.js';
import type { Piece } from '../core/piece.js';
import { CHUNK_BYTES } from './ring.js';

/** Less than this is made in about the time that a thread takes to start. */
export const PARALLEL_FROM_BYTES = 128 * MB;
/** With this many, one writer is the limit for every kind. */
export const MAX_HELPERS = 7;
/** One helper thread with the most demanding kind, as measured on Node 24. */
const HELPER_BYTES = 18 * MB;

const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);

/** The memory that one writer's helpers take on so many cores. */
export function helperBytes(spareCores: number): number {
  return Math.min(spareCores, MAX_HELPERS) * HELPER_BYTES;
}

/** The length of a chunk, where chunk 0 begins at `start`. */
export function chunkBytes({ size }: Piece, start: number, index: number): number {
  return Math.min(CHUNK_BYTES, size - start - index * CHUNK_BYTES);
}

/** A chunk's bytes. They last until the next call. */
export function render(piece: Piece, start: number, index: number): Buffer {
  const chunk = buffer.subarray(0, chunkBytes(piece, start, index));
  piece.fill(chunk, start + index * CHUNK_BYTES);
  return chunk;
}
