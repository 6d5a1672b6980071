// The marker segments of a JPEG file (ITU-T T.81, annex B).
import { bigEndian } from '../../core/binary.js';
import { fillerText } from '../../core/filler.js';
import { type Framing, frames } from '../../core/frames.js';
import { type Piece, concat, slice } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';

const COMMENTS: Framing = { overheadBytes: 4, maxPayloadBytes: 65_533 };
/** An empty comment, and the end marker. */
export const ENDING_BYTES = COMMENTS.overheadBytes + 2;

export function segment(marker: number, ...data: (Uint8Array | number[])[]): Buffer {
  const body = Buffer.concat(data.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.of(0xff, marker), bigEndian(2, body.length + 2), body]);
}

/** A table has its class, how many codes it has of each length from 1 to 16, and their symbols. */
export function huffmanTable(tableClass: number, symbolsByLength: Record<number, number>): number[] {
  const counts = Array.from({ length: 16 }, (_, i) => Number(i + 1 in symbolsByLength));
  return [tableClass << 4, ...counts, ...Object.values(symbolsByLength)];
}

/** What follows the scan: comments that take `fillerBytes` more than an empty one, and the end marker. */
export function ending(kernel: Kernel, seed: string, fillerBytes: number): Piece {
  const filler = fillerText(kernel, seed, fillerBytes);
  const comments = frames(COMMENTS, fillerBytes + COMMENTS.overheadBytes, ({ offset, length }) =>
    concat([Buffer.of(0xff, 0xfe), bigEndian(2, length + 2), slice(filler, offset, length)]),
  );
  return concat([comments, Buffer.of(0xff, 0xd9)]);
}
