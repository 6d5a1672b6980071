import { type Blocks, blocks } from '../core/blocks.js';
import type { Piece } from '../core/piece.js';
import type { Inputs, Kernel } from '../kernels/kernel.js';

// The styles of kernels/assembly/prose.ts.
export const CAPITAL = 1;
export const FULL_STOP = 2;
export const SENTENCES = CAPITAL | FULL_STOP;
export const TITLE = CAPITAL | 4;

const HOLE_BYTES = 12;

interface Hole {
  length: number;
  style: number;
}

/** Fixed text, or a hole that words fill exactly. */
export type Segment = string | Uint8Array | Hole;

export function hole(length: number, style: number): Hole {
  return { length, style };
}

/** A block of fixed text with holes in it. */
export interface Stencil {
  bytes: Buffer;
  /** Each hole's offset, length and style, as kernels/assembly/prose.ts reads them. */
  holes: Buffer;
  holeCount: number;
}

export function lengthOf(segments: Segment[]): number {
  return segments.reduce<number>(
    (sum, segment) => sum + (typeof segment === 'string' ? Buffer.byteLength(segment) : segment.length),
    0,
  );
}

export function stencil(segments: Segment[]): Stencil {
  const bytes = Buffer.allocUnsafe(lengthOf(segments)).fill(' ');
  const holes = Buffer.allocUnsafe(HOLE_BYTES * segments.length);
  let holeCount = 0;
  let at = 0;
  for (const segment of segments) {
    if (typeof segment === 'string') {
      at += bytes.write(segment, at);
      continue;
    }
    if (segment instanceof Uint8Array) bytes.set(segment, at);
    else {
      const entryAt = HOLE_BYTES * holeCount++;
      holes.writeUInt32LE(at, entryAt);
      holes.writeUInt32LE(segment.length, entryAt + 4);
      holes.writeUInt32LE(segment.style, entryAt + 8);
    }
    at += segment.length;
  }
  return { bytes, holes: holes.subarray(0, HOLE_BYTES * holeCount), holeCount };
}

export function holesOf({ holes, holeCount }: Stencil): (Hole & { offset: number })[] {
  return Array.from({ length: holeCount }, (_, i) => {
    const field = (place: number): number => holes.readUInt32LE(HOLE_BYTES * i + 4 * place);
    return { offset: field(0), length: field(1), style: field(2) };
  });
}

export interface Copies extends Pick<Blocks, 'firstIndex' | 'seal'> {
  count?: number;
  /** Writes whatever else differs from block to block. */
  stamp?: Blocks['render'];
}

/** Copies of a stencil, each with words of its own. */
export function stencilled(
  kernel: Kernel,
  { key, words }: Pick<Inputs, 'key' | 'words'>,
  { bytes, holes, holeCount }: Stencil,
  copies: Copies = {},
): Piece {
  const { count = 1, firstIndex, seal, stamp } = copies;
  const render = (to: number, index: number): void => {
    kernel.memory.set(bytes, to);
    kernel.run.prose(to, holeCount);
    stamp?.(to, index);
  };
  return blocks(
    kernel,
    { key, words, layout: holes },
    {
      size: count * bytes.length,
      blockBytes: bytes.length,
      firstIndex,
      seal,
      render,
    },
  );
}
