import { readFileSync } from 'node:fs';
import { packageFile } from '../../runtime/package-files.js';

/** The functions of assembly/cells.ts. `classes` and `entries` are offsets in `Kernel.memory`. */
export interface CellFunctions {
  fillClass(classes: number, count: number, index: number): void;
  shuffle(classes: number, count: number): void;
  scatter(to: number, classes: number, patterns: number, pattern: number, rows: number): void;
  keepPresent(to: number, classes: number, patterns: number, bit: number, rows: number): void;
  measure(classes: number, entries: number, count: number): number;
  startRows(table: number, firstRow: number, count: number, rowStride: number): void;
  joinRows(to: number, isPrefixed: boolean): number;
  rowStart(row: number): number;
  appendShort(entries: number): void;
  appendFixed(classes: number, entries: number): void;
  appendListed(classes: number, entries: number, stream: number): void;
  appendText(classes: number, entries: number, stream: number, words: number): void;
  appendUuids(classes: number, entries: number, stream: number, asText: boolean): void;
  appendTags(classes: number, entries: number, stream: number): void;
  appendTemplates(
    classes: number,
    entries: number,
    stream: number,
    template: number,
    fields: number,
    fieldCount: number,
  ): void;
  drawSmallValues(classes: number, entries: number, stream: number): void;
  drawValues(classes: number, entries: number, stream: number): void;
  drawLaterValues(classes: number, entries: number, stream: number): void;
  countValues(first: number): void;
  appendCounted(first: number): void;
  appendDecimals(classes: number, entries: number, places: number): void;
  appendDates(classes: number, entries: number): void;
  appendTimestamps(classes: number, entries: number): void;
  appendSerials(classes: number, entries: number): void;
  appendCards(classes: number, entries: number): void;
  appendBinary(classes: number, entries: number, factor: number): void;
}

/** The functions that draw cards. A `row` counts from the first that was last painted. */
interface CardFunctions {
  paint(width: number, firstRow: number, rows: number): void;
  strideOf(width: number): number;
  indexedRow(to: number, row: number, width: number, samplePixels: number): void;
  colourRow(to: number, row: number, width: number, samplePixels: number): void;
  addGrain(to: number, from: number, length: number): void;
  gifBlocks(to: number, from: number, count: number): void;
  startJpegRows(lumaCount: number, chromaCount: number): void;
  jpegRow(to: number, row: number, cells: number): void;
  raise(at: number, length: number): void;
  adler(state: number, from: number, length: number): number;
}

/** The functions of assembly/index.ts. Each `to` and `from` is an offset in `Kernel.memory`. */
interface Functions extends CellFunctions, CardFunctions {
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
  fillPatterned(to: number, slots: number, groups: number): void;
  capitalise(to: number, offsets: number, count: number): void;
  stampTimes(to: number, offsets: number, count: number, first: number, step: number, origin: number): void;
  stampText(to: number, offsets: number, count: number, from: number, length: number): void;
  crcRemainder(from: number, length: number): number;
  useWords(table: number, count: number, typicalLength: number, shift: number): void;
}

type Address =
  'KEY' | 'ALPHABET' | 'CLASSES' | 'LAYOUT' | 'PLAIN_ROW' | 'SCRATCH' | 'STAMP' | 'TONES' | 'WORD_TABLE';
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

/** Some bytes of a table, and where they lie in it. */
export interface Chunk {
  address: number;
  bytes: Uint8Array;
}

/** What the functions read besides their arguments. None of it may change once it has been loaded. */
export interface Inputs {
  key: Uint8Array;
  alphabet?: Uint8Array;
  layout?: Uint8Array;
  words?: WordTable;
  /** What a schema's cells are drawn from, in the order of the addresses. It takes the place of `words`. */
  cells?: Chunk[];
}

/** A word table starts with this many numbers, which say where the words of each length begin. */
export const WORD_STARTS = 257;

const PAGE_BYTES = 65_536;

/** One instance of the SIMD kernels. It serves every content on its thread, one call at a time. */
export class Kernel {
  readonly run: Functions;
  /** Where blocks are rendered. It has room for 1,280 KB. */
  readonly scratch: number;
  /** Both are replaced when memory grows, so never keep them across `load`. */
  memory: Buffer;
  view: DataView;
  readonly addresses: Record<
    'key' | 'alphabet' | 'layout' | 'stamp' | 'wordEntries' | 'cells' | 'classes' | 'tones' | 'plainRow',
    number
  >;
  /** What `scratch` holds: which piece rendered it, the offset in that piece, and how many bytes. */
  readonly rendered: { by?: object; offset: number; bytes: number } = { offset: 0, bytes: 0 };
  /** The window of rows whose classes lie at `addresses.classes`. */
  assigned?: object;
  /** Which row of samples of the loaded card lies at `addresses.plainRow`. */
  plainRow?: number;

  private readonly exports: Exports;
  private readonly loaded: Partial<Inputs> = {};
  /** The words or the cells that lie at the end of memory. */
  private table?: Uint8Array | Chunk[];

  constructor() {
    const module = new WebAssembly.Module(readFileSync(packageFile('dist/kernels.wasm')));
    this.run = this.exports = new WebAssembly.Instance(module).exports as unknown as Exports;
    const { KEY, ALPHABET, CLASSES, LAYOUT, PLAIN_ROW, SCRATCH, STAMP, TONES, WORD_TABLE, memory } =
      this.exports;
    this.addresses = {
      key: KEY.value,
      alphabet: ALPHABET.value,
      layout: LAYOUT.value,
      stamp: STAMP.value,
      wordEntries: WORD_TABLE.value + 4 * WORD_STARTS,
      cells: WORD_TABLE.value,
      classes: CLASSES.value,
      tones: TONES.value,
      plainRow: PLAIN_ROW.value,
    };
    this.scratch = SCRATCH.value;
    this.memory = Buffer.from(memory.buffer);
    this.view = new DataView(memory.buffer);
  }

  /** Copies in those inputs that are not there already. */
  load(inputs: Partial<Inputs>): void {
    const { words, cells } = inputs;
    if (words && words.bytes !== this.table) {
      this.run.useWords(
        this.loadTable([{ address: 0, bytes: words.bytes }]),
        words.count,
        words.typicalLength,
        words.shift,
      );
      this.table = words.bytes;
    }
    if (cells && cells !== this.table) this.loadTable((this.table = cells));
    const { loaded, addresses, memory } = this;
    const { key, alphabet, layout } = inputs;
    if (key && key !== loaded.key) memory.set((loaded.key = key), addresses.key);
    if (alphabet && alphabet !== loaded.alphabet)
      memory.set((loaded.alphabet = alphabet), addresses.alphabet);
    if (layout && layout !== loaded.layout) {
      memory.set((loaded.layout = layout), addresses.layout);
      this.plainRow = undefined;
    }
  }

  private loadTable(chunks: Chunk[]): number {
    const { WORD_TABLE, memory } = this.exports;
    const start: number = WORD_TABLE.value;
    const last = chunks.at(-1)!;
    // The margin is for the wide load of the last word.
    const missingBytes = start + last.address + last.bytes.length + 32 - this.memory.length;
    if (missingBytes > 0) {
      memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
      this.memory = Buffer.from(memory.buffer);
      this.view = new DataView(memory.buffer);
    }
    for (const { address, bytes } of chunks) this.memory.set(bytes, start + address);
    return start;
  }
}
