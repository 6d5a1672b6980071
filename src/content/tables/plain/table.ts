import { LRUCache } from 'lru-cache';
import { messageOf, quote } from '../../../errors.js';
import { blocks } from '../../core/blocks.js';
import { WHITESPACE_SEAL_BYTES } from '../../core/crc.js';
import { fractions, keyOf } from '../../core/key.js';
import { type Option, invalidOption, numberOption } from '../../core/options.js';
import { type Piece, concat, slice } from '../../core/piece.js';
import type { Quirks } from '../../core/quirks.js';
import type { Inputs, Kernel } from '../../kernels/kernel.js';
import type { Dictionary, Format } from '../../text/dictionary.js';
import { vocabulary } from '../../text/vocabulary.js';
import { type Words, wordAt } from '../../text/word-table.js';

const CELLS_PER_BLOCK = 2048;
/** The mean digits of a number from 1 to 9,999, a little low: dropping a digit is the cheaper correction. */
const MEAN_DIGITS = 3.875;
/** What a table holds for each column: its header, and the markup around its cells. */
export const COLUMN_MEMORY_BYTES = 512;
const MAX_ROW_BYTES = 1024 * 1024;
/** Only rows this short may be eked out with spaces, which keeps the padding under 2% of 1 MB. */
const MAX_PADDED_ROW_BYTES = 16 * 1024;

const columnCount = numberOption({
  type: 'integer',
  description: 'With no schema: the numeric columns, after the label.',
  default: 10,
  minimum: 1,
  maximum: 16_383,
});

/** What to add to the refusal of a `columns` that looks like a list of names. */
export function columnsAdvice(input: unknown): string {
  return /\p{L}/u.test(String(input))
    ? ' To name your own columns, use schema, as in schema=name,email.'
    : '';
}

export const columnsOption: Option<number> = {
  info: columnCount.info,
  parse(input, context) {
    try {
      return columnCount.parse(input, context);
    } catch (error) {
      throw invalidOption(messageOf(error) + columnsAdvice(input));
    }
  },
};

/** How a format writes a table. The headers that it is given are already escaped. */
export interface Markup {
  header(headers: string[]): string;
  /** What stands before the label, before each number, and at the row's end. */
  literals(headers: string[]): string[];
  /** Whether spaces may stand before a row's last byte. */
  paddable?: boolean;
  /** Whether blocks end in whitespace that cancels their CRC. */
  sealed?: boolean;
  /** The two offsets in a row that take its number and a quote. The header is row 1. */
  numberAt?: [number, number];
  /** How far before each number's digits the row's number goes too. */
  cellNumberBack?: number;
}

export interface Shape {
  words: Words;
  dictionaryName: string;
  columns: number;
  markup: Markup;
  headersOf: Headers;
}

/** A seed's headers, already escaped. */
export type Headers = (seed: string) => string[];

export interface Rows {
  piece: Piece;
  count: number;
}

/** The literals as kernels/assembly/rows.ts reads them. */
function layOutRow(literals: string[]): Buffer {
  let listed = literals.length - 2;
  const mayRepeat = Buffer.byteLength(literals[listed]!) <= 16;
  while (mayRepeat && listed > 1 && literals[listed] === literals[listed - 1]) listed--;
  const texts = [...literals.slice(0, listed + 1), literals.at(-1)!];
  let offset = 0;
  const entries = texts.map((text) => {
    const length = Buffer.byteLength(text);
    offset += length;
    return (offset - length) * 256 + length;
  });
  return Buffer.concat([
    new Uint8Array(Uint32Array.from([listed, ...entries]).buffer),
    Buffer.from(texts.join('')),
  ]);
}

/** In most formats the literals are the same for every seed. The key has a zero byte between them. */
const rowLayouts = new LRUCache({ max: 4, memoMethod: (key: string) => layOutRow(key.split('\0')) });

/** The shape of a table whose words are escaped for a format. */
export function shapeOf(
  { dictionary, columns, needle }: { dictionary: Dictionary; columns: number; needle?: string },
  format: Format,
  markup: Markup,
  quirks: Quirks,
): Shape {
  const words = vocabulary(dictionary, format, needle);
  return {
    words,
    dictionaryName: dictionary.name,
    columns,
    markup,
    headersOf: headersFor(words, columns, quirks),
  };
}

/** The first `count` words of a seeded shuffle, without shuffling the rest. */
function drawHeaders(words: Words, count: number, seed: string): string[] {
  const draw = fractions(keyOf('headers', seed));
  const moved = new Map<number, number>();
  const headers: string[] = [];
  for (let i = 0; i < count; i++) {
    const pick = i + Math.floor(draw(i) * (words.count - i));
    headers.push(wordAt(words, moved.get(pick) ?? pick));
    moved.set(pick, moved.get(i) ?? i);
  }
  return headers;
}

/** Every seed has the same headers, so that the files of a job read as one table. */
export function headersFor(words: Words, columns: number, { seededHeaders }: Quirks): Headers {
  let shared: string[] | undefined;
  return (seed) =>
    seededHeaders ? drawHeaders(words, columns + 1, seed) : (shared ??= drawHeaders(words, columns + 1, ''));
}

/** What a row can take, as its numbers have from one digit to four. */
function rowRange(
  { words, columns }: Shape,
  literalBytes: number,
): { min: number; max: number; gaplessBytes: number } {
  const min = literalBytes + words.typicalLength - 1 + columns;
  // From this many rows on, the shortest n + 1 rows are no longer than the longest n: no size is skipped.
  const gaplessRows = Math.ceil(min / (3 * columns));
  return { min, max: min + 3 * columns, gaplessBytes: gaplessRows * min };
}

/** The longest headers that a seed could draw. It refuses a word list with too few words. */
export function longestHeaders({
  words,
  columns,
  dictionaryName,
}: Omit<Shape, 'markup' | 'headersOf'>): string[] {
  if (columns >= words.count) {
    throw invalidOption(
      `columns: ${columns} columns and the label need ${columns + 1} distinct headers, and ${quote(dictionaryName)} has ${words.count} words.`,
    );
  }
  return Array.from({ length: columns + 1 }, (_, i) => wordAt(words, words.count - 1 - i));
}

/** Checks a shape, and returns what its header and its rows need at the least, whatever the seed. */
export function measureTable(shape: Shape): {
  headerBytes: number;
  minRowBytes: number;
  minRowsBytes: number;
} {
  const { columns, markup } = shape;
  const longest = longestHeaders(shape);
  const row = rowRange(shape, Buffer.byteLength(markup.literals(longest).join('')));
  if (row.max > MAX_ROW_BYTES) throw invalidOption(`columns: a row of ${columns} columns would pass 1MB.`);
  return {
    headerBytes: Buffer.byteLength(markup.header(longest)),
    minRowBytes: row.min,
    minRowsBytes: markup.paddable && row.max <= MAX_PADDED_ROW_BYTES ? row.min : row.gaplessBytes,
  };
}

/** The one table that a seed gives, under every table kind. Blocks hold a fixed number of rows. */
export class Table {
  readonly headers: string[];
  readonly header: string;
  readonly rowsPerBlock: number;
  readonly blockBytes: number;
  private readonly inputs: Inputs;
  private readonly literalBytes: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly shape: Shape,
    seed: string,
  ) {
    const { words, columns, markup } = shape;
    const headers = (this.headers = shape.headersOf(seed));
    const literals = markup.literals(headers);
    this.header = markup.header(headers);
    this.inputs = { key: keyOf('table', seed), words, layout: rowLayouts.memo(literals.join('\0')) };
    this.literalBytes = Buffer.byteLength(literals.join(''));
    this.rowsPerBlock = Math.max(1, Math.floor(CELLS_PER_BLOCK / (columns + 1)));
    this.blockBytes = this.nominalBytes(this.rowsPerBlock) + (markup.sealed ? WHITESPACE_SEAL_BYTES : 0);
  }

  /** This many rows, from a block on. */
  counted(count: number, firstBlock = 0): Rows {
    const rest = count % this.rowsPerBlock;
    return this.joined((count - rest) / this.rowsPerBlock, rest, this.nominalBytes(rest), firstBlock);
  }

  /** Whole rows that take exactly this many bytes, from a block on. */
  sized(bytes: number, firstBlock = 0): Rows {
    const { min, max, gaplessBytes } = rowRange(this.shape, this.literalBytes);
    const blockCount = Math.max(0, Math.floor((bytes - gaplessBytes) / this.blockBytes));
    const tailBytes = bytes - blockCount * this.blockBytes;
    const natural = Math.round(tailBytes / this.nominalBytes(1));
    const tailRows = Math.min(Math.floor(tailBytes / min), Math.max(natural, Math.ceil(tailBytes / max)));
    const padding = Math.max(0, tailBytes - tailRows * max);
    const { piece, count } = this.joined(blockCount, tailRows, tailBytes - padding, firstBlock);
    if (padding === 0) return { piece, count };
    const last = piece.size - 1;
    return { piece: concat([slice(piece, 0, last), ' '.repeat(padding), slice(piece, last, 1)]), count };
  }

  private nominalBytes(rows: number): number {
    const { words, columns } = this.shape;
    return rows * (this.literalBytes + words.typicalLength - 1) + Math.floor(rows * columns * MEAN_DIGITS);
  }

  /** Whole blocks, and then a tail of rows that share `tailBytes` evenly. */
  private joined(blockCount: number, tailRows: number, tailBytes: number, firstBlock: number): Rows {
    const { rowsPerBlock, kernel } = this;
    const { columns, markup } = this.shape;
    const [firstAt = 0, secondAt = 0] = markup.numberAt ?? [];
    const numberOf = (index: number): number =>
      markup.numberAt ? 2 + (index - firstBlock) * rowsPerBlock : 0;
    const run = (
      count: number,
      rows: number,
      rowsBytes: number,
      firstIndex: number,
      sealed = false,
    ): Piece => {
      const payloadBytes = rowsBytes - rows * this.literalBytes;
      const blockBytes = rowsBytes + (sealed ? WHITESPACE_SEAL_BYTES : 0);
      return blocks(kernel, this.inputs, {
        size: count * blockBytes,
        blockBytes,
        firstIndex,
        seal: sealed ? 'whitespace' : undefined,
        render: (to, index) =>
          kernel.run.rows(
            to,
            rows,
            columns,
            payloadBytes,
            numberOf(index),
            firstAt,
            secondAt,
            markup.cellNumberBack ?? 0,
          ),
      });
    };
    const pieces = [
      run(blockCount, rowsPerBlock, this.nominalBytes(rowsPerBlock), firstBlock, markup.sealed),
    ];
    const bytesBefore = (row: number): number => Math.floor((tailBytes * row) / tailRows);
    for (let row = 0, index = firstBlock + blockCount; row < tailRows; row += rowsPerBlock, index++) {
      const end = Math.min(tailRows, row + rowsPerBlock);
      pieces.push(run(1, end - row, bytesBefore(end) - bytesBefore(row), index));
    }
    return { piece: concat(pieces), count: blockCount * rowsPerBlock + tailRows };
  }
}
