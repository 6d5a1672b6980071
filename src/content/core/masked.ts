import { KB, roundUp } from '../../units/size.js';
import type { Kernel } from '../kernels/kernel.js';
import { blocks } from './blocks.js';
import type { Piece } from './piece.js';

const USUAL_BLOCK_BYTES = 4 * KB;

/** A stretch of a pattern: fixed bytes, or `times` copies of some bytes that are each `(noise & mask) + base`. */
export type Stretch = Uint8Array | { mask: number[]; base: number[]; times: number };

/** A period of a format's data in which every bit is either fixed or free, as kernels/assembly/masks.ts reads it. */
export interface Pattern {
  blockBytes: number;
  layout: Buffer;
}

/** `times` bytes of which the bits in `mask` are noise. */
export function noiseBits(times: number, mask: number, base = 0): Stretch {
  return { mask: [mask], base: [base], times };
}

export function patternOf(stretches: Stretch[]): Pattern {
  const half = (side: 'mask' | 'base'): Buffer =>
    Buffer.concat(
      stretches.map((stretch) => {
        if (stretch instanceof Uint8Array) return side === 'base' ? stretch : Buffer.alloc(stretch.length);
        return Buffer.alloc(stretch.times * stretch[side].length, Buffer.from(stretch[side]));
      }),
    );
  const mask = half('mask');
  const base = half('base');
  const blockBytes = roundUp(USUAL_BLOCK_BYTES, mask.length);
  const baseAt = roundUp(blockBytes, 32);
  return { blockBytes, layout: Buffer.concat([Buffer.alloc(baseAt, mask), Buffer.alloc(baseAt, base)]) };
}

/** The first `size` bytes of a pattern that repeats with fresh noise. */
export function masked(
  kernel: Kernel,
  key: Uint8Array,
  { blockBytes, layout }: Pattern,
  size: number,
): Piece {
  const render = (to: number): void => kernel.run.masked(to, blockBytes, layout.length / 2);
  return blocks(kernel, { key, layout }, { size, blockBytes, render });
}
