// What makes up the size of a file whose options leave too little room for content.
import { KB } from '../../units/size.js';
import type { Kernel } from '../kernels/kernel.js';
import { keyOf } from './key.js';
import { masked, noiseBits, patternOf } from './masked.js';
import type { Piece } from './piece.js';
import { saltOf } from './salt.js';

/** The letters `b` to `q`, which no reader can take for a marker or for markup. */
const LETTERS = patternOf([noiseBits(1, 0x0f, 0x62)]);

export function fillerText(kernel: Kernel, seed: string, size: number): Piece {
  return masked(kernel, keyOf('filler', seed), LETTERS, size);
}

/** Storage would deduplicate a longer run of spaces. */
const MAX_SPACES = 2048;

/** Spaces, or for a long run spaces and tabs as the seed has them. */
export function whitespace(seed: string, bytes: number): string {
  if (bytes <= MAX_SPACES) return ' '.repeat(bytes);
  const { blanks } = saltOf(seed);
  return Array.from({ length: Math.ceil(bytes / 8) }, (_, i) => blanks(i))
    .join('')
    .slice(0, bytes);
}

/** A warning if more than a twentieth of a file, and more than a header's worth, is filler. */
export function fillerWarning(size: number, fillerBytes: number, why: string): string | undefined {
  if (fillerBytes <= Math.max(size / 20, 4 * KB)) return undefined;
  return `${fillerBytes} of the ${size} bytes are filler that readers skip, because ${why}.`;
}
