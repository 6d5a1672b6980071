// Builds the lists that kernels/assembly/slots.ts fills: text whose lengths are fixed and whose words are drawn anew.
import { roundUp } from '../../units/size.js';
import { type Blocks, blocks } from '../core/blocks.js';
import { fractions, keyOf } from '../core/key.js';
import type { Piece } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { type Words, poolOf } from './word-table.js';

/** Items that have one length. `first` is the position of the first among the entries of the words, or of the list's own. */
interface Slot {
  isWord: boolean;
  first: number;
  count: number;
  bytes: number;
}

/** A block of text as the kernel reads it. The addresses are those of its lists in the kernel's memory. */
export interface SlotBlock {
  layout: Uint8Array;
  words: Words;
  slotsAt: number;
  capitalsAt: number;
  /** Each list of marks, by its name. */
  marksAt: Record<string, number>;
  capitals: number;
}

/** How far a block had got. The first so many slots can be filled alone. */
export interface Extent {
  slots: number;
  bytes: number;
}

/** Lays out a block of text, slot by slot. The lengths are drawn here, once, and are the same for every seed. */
export class SlotWriter {
  bytes = 0;
  private readonly slots: Slot[] = [];
  private readonly capitals: number[] = [];
  private readonly marks: Record<string, number[]> = {};
  private readonly items: Buffer[] = [];
  private readonly pools = new Map<string, Omit<Slot, 'isWord'>[]>();
  private readonly fraction = fractions(keyOf('slots', ''));
  private draws = 0;

  constructor(private readonly words: Words) {}

  get extent(): Extent {
    return { slots: this.slots.length, bytes: this.bytes };
  }

  /** A whole number below `count`. */
  draw(count: number): number {
    return Math.floor(this.fraction(this.draws++) * count);
  }

  /** One of some texts. Its length is that of one that is drawn now. */
  oneOf(texts: readonly string[]): this {
    const key = texts.join('\n');
    if (!this.pools.has(key)) this.pools.set(key, this.addPools(texts));
    const pools = this.pools.get(key)!;
    const bytes = Buffer.byteLength(texts[this.draw(texts.length)]!);
    return this.add({ ...pools.find((pool) => pool.bytes === bytes)!, isWord: false });
  }

  text(text: string): this {
    return this.oneOf([text]);
  }

  /** Some words with spaces between them. */
  phrase(count: number): this {
    for (let i = 1; i <= count; i++) {
      const pool = poolOf(this.words, this.draw(this.words.count));
      this.add({ ...pool, isWord: true, bytes: i < count ? pool.bytes : pool.bytes - 1 });
    }
    return this;
  }

  /** The next letter becomes a capital. */
  capital(): this {
    this.capitals.push(this.bytes);
    return this;
  }

  /** Notes an offset, `ahead` bytes from here, at which something is stamped later. */
  mark(name: string, ahead = 0): this {
    (this.marks[name] ??= []).push(this.bytes + ahead);
    return this;
  }

  build({ addresses }: Kernel): SlotBlock {
    const { slots, capitals, marks, items, words } = this;
    const lists = [capitals, ...Object.values(marks)];
    let at = addresses.layout + 16 * slots.length;
    const [capitalsAt, ...marksAt] = lists.map(({ length }) => (at += 4 * length) - 4 * length);
    const entriesAt = at;
    const textAt = at + 4 * items.length;
    const padded = items.map((item) => Buffer.concat([item], roundUp(item.length, 1 << words.shift)));
    let offset = 0;
    const entries = padded.map(({ length }) => (((offset += length) - length) >> words.shift) * 256);
    const wordTextAt = addresses.wordEntries + 4 * words.count;
    const numbers = slots.flatMap(({ isWord, first, count, bytes }) =>
      isWord
        ? [addresses.wordEntries + 4 * first, count, wordTextAt, bytes]
        : [entriesAt + 4 * first, count, textAt, bytes],
    );
    return {
      layout: Buffer.concat([
        new Uint8Array(Uint32Array.from([numbers, ...lists, entries].flat()).buffer),
        ...padded,
      ]),
      words,
      slotsAt: addresses.layout,
      capitalsAt: capitalsAt!,
      marksAt: Object.fromEntries(Object.keys(marks).map((name, i) => [name, marksAt[i]!])),
      capitals: capitals.length,
    };
  }

  private add(slot: Slot): this {
    this.slots.push(slot);
    this.bytes += slot.bytes;
    return this;
  }

  private addPools(texts: readonly string[]): Omit<Slot, 'isWord'>[] {
    const all = texts.map((text) => Buffer.from(text));
    return [...new Set(all.map(({ length }) => length))].map((bytes) => {
      const first = this.items.length;
      const alike = all.filter(({ length }) => length === bytes);
      this.items.push(...alike);
      return { first, count: alike.length, bytes };
    });
  }
}

interface Copies extends Pick<Blocks, 'firstIndex'> {
  count: number;
  /** Writes whatever else differs from block to block. */
  stamp?: Blocks['render'];
}

/** Copies of a block, or of its start, each with draws of its own. */
export function slotted(
  kernel: Kernel,
  key: Uint8Array,
  block: SlotBlock,
  { slots, bytes }: Extent,
  copies: Copies,
): Piece {
  const { count, firstIndex, stamp } = copies;
  const render = (to: number, index: number): void => {
    kernel.run.fillSlots(to, block.slotsAt, slots);
    if (block.capitals > 0) kernel.run.capitalise(to, block.capitalsAt, block.capitals);
    stamp?.(to, index);
  };
  return blocks(
    kernel,
    { key, words: block.words, layout: block.layout },
    { size: count * bytes, blockBytes: bytes, firstIndex, render },
  );
}
