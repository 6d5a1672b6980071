import { LRUCache } from 'lru-cache';
import { WHITESPACE_SEAL_BYTES } from '../core/crc.js';
import { type Piece, concat } from '../core/piece.js';
import type { Inputs, Kernel } from '../kernels/kernel.js';
import { type Segment, type Stencil, lengthOf, stencil, stencilled } from './stencil.js';

/** The paragraphs of a block, by the bytes of text in each. */
const LENGTHS = [412, 655, 238, 531, 790, 347, 603, 186, 724, 459, 298, 866, 505, 371, 642, 427];
/** The last paragraph is at least this long wherever the size allows. */
const MIN_LAST_BYTES = 80;

interface Markup {
  /** The paragraph at this place in a block, with `length` bytes of text. */
  paragraph(length: number, place: number): Segment[];
  last(length: number): Segment[];
  /** Whether blocks end in whitespace that cancels their CRC. */
  sealed?: boolean;
}

export interface Paragraphs {
  block: Stencil;
  isSealed: boolean;
  /** What the last paragraph takes with no text in it. */
  minBytes: number;
  ending(bytes: number): Stencil;
}

export function paragraphs({ paragraph, last, sealed = false }: Markup): Paragraphs {
  const block = LENGTHS.map(paragraph);
  const endings = new LRUCache({ max: 1, memoMethod: (bytes: number) => ending(block, last, bytes) });
  return {
    block: stencil([...block.flat(), sealed ? ' '.repeat(WHITESPACE_SEAL_BYTES) : '']),
    isSealed: sealed,
    minBytes: lengthOf(last(0)),
    ending: (bytes) => endings.memo(bytes),
  };
}

/** As many of a block's paragraphs as fit, and a last one that takes the rest. */
function ending(block: Segment[][], last: Markup['last'], bytes: number): Stencil {
  const segments: Segment[] = [];
  let room = bytes - lengthOf(last(0));
  for (const paragraph of block) {
    const length = lengthOf(paragraph);
    if (room - length < MIN_LAST_BYTES) break;
    segments.push(...paragraph);
    room -= length;
  }
  return stencil([...segments, ...last(room)]);
}

/** Running text of exactly `size` bytes, which is at least `layout.minBytes`. It ends on a whole sentence. */
export function flow(kernel: Kernel, inputs: Inputs, layout: Paragraphs, size: number): Piece {
  const { block, isSealed, minBytes } = layout;
  const count = Math.max(0, Math.floor((size - minBytes - MIN_LAST_BYTES) / block.bytes.length));
  const tail = stencilled(kernel, inputs, layout.ending(size - count * block.bytes.length), {
    firstIndex: count,
  });
  if (count === 0) return tail;
  return concat([
    stencilled(kernel, inputs, block, { count, seal: isSealed ? 'whitespace' : undefined }),
    tail,
  ]);
}
