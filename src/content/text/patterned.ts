// Turns a stencil into a pattern for kernels/assembly/patterned.ts. The stencil is filled with prose once. Each word of that
// sample becomes a slot for any word of its length, and all that lies between the words stays as it is.
import { KB, roundUp } from '../../units/size.js';
import { blocks } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import { type Piece, bytesOf } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { CAPITAL, type Copies, type Stencil, holesOf, stencilled } from './stencil.js';
import { type Words, countLengths, encodedWords } from './word-table.js';

/** What one store of the kernel covers. */
const SLOT_BYTES = 16;
const GROUP_SLOTS = 8;
/** Addresses have 16 bits, and the fixed text needs some of them. */
const MAX_POOL_BYTES = 56 * KB;

/** Where its pool starts, how many items that has, their length, and its place in the block. */
type SlotFields = [number, number, number, number];

export interface TextPattern {
  blockBytes: number;
  layout: Buffer;
  slotsAt: number;
  groups: number;
  capitalsAt: number;
  capitals: number;
}

/** Whether a list is small enough for the kernel, and has a choice of words for each slot. */
export function suitsPatterns(words: Words): boolean {
  return (
    words.bytes.length - 4 * words.count <= MAX_POOL_BYTES &&
    words.count >= 3 * countLengths(words) &&
    encodedWords(words).every((word) => word.length < SLOT_BYTES && !/[ .]/.test(word))
  );
}

function layOutSlots(slots: SlotFields[]): Buffer {
  const numbers = new Uint16Array(4 * roundUp(slots.length, GROUP_SLOTS));
  for (let i = 0; i < numbers.length / 4; i++) {
    // The last group is made up with copies of the last slot.
    const slot = slots[i] ?? slots.at(-1)!;
    const first = 4 * (i - (i % GROUP_SLOTS)) + (i % GROUP_SLOTS);
    slot.forEach((number, field) => (numbers[first + GROUP_SLOTS * field] = number));
  }
  return Buffer.from(numbers.buffer);
}

/** The words must be some that `suitsPatterns` takes, and the stencil at most 8 KB. */
export function textPatternOf(kernel: Kernel, words: Words, stencil: Stencil): TextPattern {
  const sample = bytesOf(stencilled(kernel, { key: keyOf('pattern', ''), words }, stencil)).toString(
    'latin1',
  );
  let text = '';
  const pools = new Map<number, { start: number; count: number }>();
  for (const word of encodedWords(words)) {
    if (!pools.has(word.length)) pools.set(word.length, { start: text.length, count: 0 });
    pools.get(word.length)!.count++;
    text += `${word} `;
  }
  const slots: SlotFields[] = [];
  const capitals: number[] = [];
  let done = 0;
  const keepUpTo = (end: number): void => {
    // A word brings its own space.
    if (done > 0 && sample[done] === ' ') done++;
    for (; done < end; done += SLOT_BYTES) {
      slots.push([text.length, 1, 0, done]);
      text += sample.slice(done, done + SLOT_BYTES);
    }
  };
  for (const { offset, length, style } of holesOf(stencil)) {
    for (const { 0: word, index } of sample.slice(offset, offset + length).matchAll(/[^ .]+/g)) {
      const at = offset + index;
      const { start, count } = pools.get(word.length)!;
      keepUpTo(at);
      slots.push([start, count, word.length + 1, at]);
      if (index === 0 ? style & CAPITAL : sample[at - 2] === '.') capitals.push(at);
      done = at + word.length;
    }
  }
  keepUpTo(sample.length);
  const slotsAt = roundUp(text.length + SLOT_BYTES, 64);
  const groups = layOutSlots(slots);
  return {
    blockBytes: sample.length,
    layout: Buffer.concat([
      Buffer.from(text.padEnd(slotsAt), 'latin1'),
      groups,
      new Uint8Array(Uint32Array.from(capitals).buffer),
    ]),
    slotsAt,
    groups: Math.ceil(slots.length / GROUP_SLOTS),
    capitalsAt: slotsAt + groups.length,
    capitals: capitals.length,
  };
}

/** Copies of a pattern, each with words of its own. */
export function patterned(
  kernel: Kernel,
  key: Uint8Array,
  pattern: TextPattern,
  { count = 1, firstIndex, stamp }: Copies,
): Piece {
  const { blockBytes, layout, slotsAt, groups, capitalsAt, capitals } = pattern;
  const { run, addresses } = kernel;
  const render = (to: number, index: number): void => {
    run.fillPatterned(to, addresses.layout + slotsAt, groups);
    run.capitalise(to, addresses.layout + capitalsAt, capitals);
    stamp?.(to, index);
  };
  return blocks(kernel, { key, layout }, { size: count * blockBytes, blockBytes, firstIndex, render });
}
