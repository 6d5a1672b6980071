import { readFileSync } from 'node:fs';
import { packageFile } from '../../runtime/package-files.js';

/** The functions of assembly/index.ts. Each `to` and `from` is an offset in `Kernel.memory`. */
interface Functions {
  begin(blockIndex: number): void;
  noise(to: number, length: number): void;
  characters(to: number, length: number, alphabetSize: number): void;
  gaugeLines(to: number, count: number, lineBytes: number, firstOffset: number, crlf: boolean): void;
  guids(to: number, count: number, asLines: boolean): void;
  mirror(to: number, quarterBytes: number): void;
  prose(to: number, holeCount: number): void;
  rows(
    to: number,
    count: number,
    columns: number,
    payloadBytes: number,
    rowNumber: number,
    firstAt: number,
    secondAt: number,
    cellBack: number,
  ): void;
  masked(to: number, length: number, baseAt: number): void;
  integers(to: number, length: number): void;
  base64Lines(to: number, count: number): void;
  prefixedWords(to: number, count: number): void;
  fillSlots(to: number, slots: number, count: number): void;
  capitalise(to: number, offsets: number, count: number): void;
  stampTimes(to: number, offsets: number, count: number, first: number, step: number, origin: number): void;
  stampText(to: number, offsets: number, count: number, from: number, length: number): void;
  crcRemainder(from: number, length: number): number;
  useWords(table: number, count: number, typicalLength: number, shift: number): void;
}

type Address = 'KEY' | 'ALPHABET' | 'LAYOUT' | 'SCRATCH' | 'STAMP' | 'WORD_TABLE';
type Exports = Functions & Record<Address, WebAssembly.Global> & { memory: WebAssembly.Memory };

/** A word list in the form that assembly/words.ts reads. */
export interface WordTable {
  bytes: Uint8Array;
  count: number;
  /** A length that some word has, with its space, and that is near the mean. */
  typicalLength: number;
  /** An entry's offset is in units of 2 to this power. */
  shift: number;
}

/** What the functions read besides their arguments. None of it may change once it has been loaded. */
export interface Inputs {
  key: Uint8Array;
  alphabet?: Uint8Array;
  layout?: Uint8Array;
  words?: WordTable;
}

/** A word table starts with this many numbers, which say where the words of each length begin. */
export const WORD_STARTS = 257;

const PAGE_BYTES = 65_536;

/** One instance of the SIMD kernels. It serves every content on its thread, one call at a time. */
export class Kernel {
  readonly run: Functions;
  /** Where blocks are rendered. It has room for 1,280 KB. */
  readonly scratch: number;
  /** Replaced when memory grows, so never keep it across `load`. */
  memory: Buffer;
  readonly addresses: Record<'key' | 'alphabet' | 'layout' | 'stamp' | 'wordEntries', number>;
  /** What `scratch` holds: which piece rendered it, the offset in that piece, and how many bytes. */
  readonly rendered: { by?: object; offset: number; bytes: number } = { offset: 0, bytes: 0 };

  private readonly exports: Exports;
  private readonly loaded: Partial<Inputs> = {};

  constructor() {
    const module = new WebAssembly.Module(readFileSync(packageFile('dist/kernels.wasm')));
    this.run = this.exports = new WebAssembly.Instance(module).exports as unknown as Exports;
    const { KEY, ALPHABET, LAYOUT, SCRATCH, STAMP, WORD_TABLE, memory } = this.exports;
    this.addresses = {
      key: KEY.value,
      alphabet: ALPHABET.value,
      layout: LAYOUT.value,
      stamp: STAMP.value,
      wordEntries: WORD_TABLE.value + 4 * WORD_STARTS,
    };
    this.scratch = SCRATCH.value;
    this.memory = Buffer.from(memory.buffer);
  }

  /** Copies in those inputs that are not there already. */
  load(inputs: Inputs): void {
    if (inputs.words && inputs.words !== this.loaded.words) this.loadWords(inputs.words);
    for (const name of ['key', 'alphabet', 'layout'] as const) {
      const bytes = inputs[name];
      if (!bytes || bytes === this.loaded[name]) continue;
      this.memory.set(bytes, this.addresses[name]);
      this.loaded[name] = bytes;
    }
  }

  private loadWords(words: WordTable): void {
    const { WORD_TABLE, memory } = this.exports;
    const address: number = WORD_TABLE.value;
    // The margin is for the wide load of the last word.
    const missingBytes = address + words.bytes.length + 16 - this.memory.length;
    if (missingBytes > 0) {
      memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
      this.memory = Buffer.from(memory.buffer);
    }
    this.memory.set(words.bytes, address);
    this.run.useWords(address, words.count, words.typicalLength, words.shift);
    this.loaded.words = words;
  }
}
