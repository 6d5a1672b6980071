import { WHITESPACE_SEAL_BYTES } from '../crc.js';
import type { Inputs, Kernel } from '../kernels/kernel.js';
import { type Piece, concat } from '../piece.js';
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

export interface Paragraphs extends Markup {
  block: Segment[][];
  blockBytes: number;
  /** What the last paragraph takes with no text in it. */
  minBytes: number;
}

export function paragraphs(markup: Markup): Paragraphs {
  const block = LENGTHS.map(markup.paragraph);
  const blockBytes = lengthOf(block.flat()) + (markup.sealed ? WHITESPACE_SEAL_BYTES : 0);
  return { ...markup, block, blockBytes, minBytes: lengthOf(markup.last(0)) };
}

/** As many of a block's paragraphs as fit, and a last one that takes the rest. */
function ending(layout: Paragraphs, bytes: number): Stencil {
  const segments: Segment[] = [];
  let room = bytes - layout.minBytes;
  for (const paragraph of layout.block) {
    const length = lengthOf(paragraph);
    if (room - length < MIN_LAST_BYTES) break;
    segments.push(...paragraph);
    room -= length;
  }
  return stencil([...segments, ...layout.last(room)]);
}

/** Running text of exactly `size` bytes, which is at least `layout.minBytes`. It ends on a whole sentence. */
export function flow(kernel: Kernel, inputs: Inputs, layout: Paragraphs, size: number): Piece {
  const count = Math.max(0, Math.floor((size - layout.minBytes - MIN_LAST_BYTES) / layout.blockBytes));
  const tail = stencilled(kernel, inputs, ending(layout, size - count * layout.blockBytes), {
    firstIndex: count,
  });
  if (count === 0) return tail;
  const block = stencil([...layout.block.flat(), layout.sealed ? ' '.repeat(WHITESPACE_SEAL_BYTES) : '']);
  return concat([
    stencilled(kernel, inputs, block, { count, seal: layout.sealed ? 'whitespace' : undefined }),
    tail,
  ]);
}
