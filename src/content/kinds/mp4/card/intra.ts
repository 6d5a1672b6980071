// Encodes a card as a key frame (H.264, 7.3.5). Each macroblock is predicted from the one above it, and carries at most the means
// of its blocks of 4 by 4 pixels. One that is like the one above takes a single byte.
import type { Kernel } from '../../../kernels/kernel.js';
import { TONE } from '../../../pictures/card/colours.js';
import { MACROBLOCK, type Picture } from '../h264.js';
import { BitWriter } from './bit-writer.js';
import type { Area } from './footer.js';

export const FRAME_NUMBER_BITS = 8;
/** The quantiser is 10. A luma level then counts an eighth, and a chroma level a quarter, so no error shows as a streak. */
const QUANTISER_CODE = 32;
const I_PCM = 25;
const SAME_AS_ABOVE = 0x4f;
const ZIGZAG = [0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15];
/** Only two shapes of block are coded: one level, or all of them. So a 0 becomes one of these, which spread the error evenly. */
const STAND_INS = [1, 1, 1, -1, 1, 1, 1, -1, 1, 1, 1, -1, -1, -1, -1, 1];
const PAINTED_ROWS = 64;

/** The predictions of luma (8.3.3) and chroma (8.3.4), by where the macroblock lies. */
const MODES = {
  first: { luma: 2, chroma: 0 },
  topRow: { luma: 1, chroma: 1 },
  below: { luma: 0, chroma: 2 },
};

/** The Hadamard transform of a square block, in place. It is its own inverse, but for a factor. */
function transform(values: Int32Array, side: number): void {
  if (side === 2) {
    const a = values[0]!;
    const b = values[1]!;
    const c = values[2]!;
    const d = values[3]!;
    values[0] = a + b + c + d;
    values[1] = a - b + c - d;
    values[2] = a + b - c - d;
    values[3] = a - b - c + d;
    return;
  }
  for (let line = 0; line < 8; line++) {
    const at = line < 4 ? 4 * line : line - 4;
    const step = line < 4 ? 1 : 4;
    const outer = values[at]! + values[at + 3 * step]!;
    const inner = values[at + step]! + values[at + 2 * step]!;
    const outerGap = values[at]! - values[at + 3 * step]!;
    const innerGap = values[at + step]! - values[at + 2 * step]!;
    values[at] = outer + inner;
    values[at + step] = outerGap + innerGap;
    values[at + 2 * step] = outer - inner;
    values[at + 3 * step] = outerGap - innerGap;
  }
}

/** 9.2.2, with no trailing ones. */
function writeLevels(out: BitWriter, levels: Int32Array, count: number): void {
  let suffixBits = count > 10 ? 1 : 0;
  for (let i = count - 1; i >= 0; i--) {
    const level = levels[count === 16 ? ZIGZAG[i]! : i]!;
    const code = (level > 0 ? 2 * level - 2 : -2 * level - 1) - (i === count - 1 ? 2 : 0);
    const escapeAt = suffixBits === 0 ? 30 : 15 << suffixBits;
    if (code >= escapeAt) out.write(16, 1).write(12, code - escapeAt);
    else if (suffixBits === 0 && code >= 14) out.write(15, 1).write(4, code - 14);
    else
      out.write((code >> suffixBits) + 1 + suffixBits, (1 << suffixBits) | (code & ((1 << suffixBits) - 1)));
    suffixBits = Math.max(1, suffixBits);
    if (Math.abs(level) > 3 << (suffixBits - 1) && suffixBits < 6) suffixBits++;
  }
  // A single level is followed by the count of zeros before it.
  if (count === 1) out.write(1, 1);
}

/** One of a picture's three channels, as a decoder has it so far. */
class Channel {
  /** The means that the next macroblock's blocks should have. */
  readonly wanted: Int32Array;
  readonly levels: Int32Array;
  /** How many of `levels` are coded. */
  count = 0;
  /** The lowest blocks of each column, and the rightmost blocks of the last macroblock. */
  private readonly above: Int32Array;
  private readonly left: Int32Array;
  private readonly residual: Int32Array;

  /** A macroblock has `side` by `side` blocks. */
  constructor(
    private readonly side: number,
    columns: number,
  ) {
    this.wanted = new Int32Array(side * side);
    this.levels = new Int32Array(side * side);
    this.residual = new Int32Array(side * side);
    this.above = new Int32Array(side * columns);
    this.left = new Int32Array(side).fill(128);
  }

  /** Chooses the levels for `wanted`. With `isCoarse`, it codes only the macroblock's mean. */
  quantise(column: number, row: number, isCoarse: boolean): void {
    const { side, wanted, levels, residual, above, left } = this;
    const cells = side * side;
    const shift = side >> 1;
    let sum = 0;
    let least = 255;
    let most = -255;
    for (let i = 0; i < cells; i++) {
      const gap = wanted[i]! - (row === 0 ? left[i >> shift]! : above[side * column + (i & (side - 1))]!);
      residual[i] = gap;
      sum += gap;
      least = Math.min(least, gap);
      most = Math.max(most, gap);
    }
    if (isCoarse || most === least) {
      const mean = Math.round(sum / cells);
      this.count = Number(mean !== 0);
      levels[0] = 2 * side * mean;
      for (let i = 0; i < cells; i++) wanted[i]! += mean - residual[i]!;
    } else {
      for (let i = 0; i < cells; i++) wanted[i]! -= residual[i]!;
      transform(residual, side);
      for (let i = 0; i < cells; i++) levels[i] = Math.round((2 * residual[i]!) / side) || STAND_INS[i]!;
      // The first level that is written may not be a trailing one.
      if (Math.abs(levels[cells - 1]!) === 1) levels[cells - 1]! *= 2;
      for (let i = 0; i < cells; i++) residual[i] = levels[i]!;
      transform(residual, side);
      for (let i = 0; i < cells; i++) wanted[i]! += (residual[i]! + side) >> (shift + 1);
      this.count = cells;
    }
    this.keep(column);
  }

  /** Notes that a decoder now has `wanted` there. */
  keep(column: number): void {
    const { side, wanted, above, left } = this;
    for (let i = 0; i < side; i++) {
      above[side * column + i] = wanted[side * (side - 1) + i]!;
      left[i] = wanted[side * i + side - 1]!;
    }
  }
}

function holds({ column, row, columns, rows }: Area, x: number, y: number): boolean {
  return x >= column && x < column + columns && y >= row && y < row + rows;
}

/** Table 9-5. Next to raw macroblocks, it has a code of fixed length. */
function writeLumaCount(out: BitWriter, count: number, isBesideRaw: boolean): void {
  if (isBesideRaw) out.write(6, count === 0 ? 3 : (count - 1) << 2);
  else if (count === 0) out.write(1, 1);
  else if (count === 1) out.write(6, 5);
  else out.write(16, 4);
}

function writeMacroblock(
  out: BitWriter,
  channels: Channel[],
  mode: typeof MODES.first,
  isBesideRaw: boolean,
): void {
  const luma = channels[0]!;
  const hasChroma = channels[1]!.count + channels[2]!.count > 0;
  out
    .golomb(1 + mode.luma + (hasChroma ? 4 : 0))
    .golomb(mode.chroma)
    .golomb(0);
  writeLumaCount(out, luma.count, isBesideRaw);
  writeLevels(out, luma.levels, luma.count);
  if (!hasChroma) return;
  for (const { count, levels } of channels.slice(1)) {
    if (count === 0) out.write(2, 1);
    else out.write(6, count === 1 ? 7 : 2);
    writeLevels(out, levels, count);
  }
}

/** Sets what the channels want from a macroblock's 4 by 4 tones. */
function readTones(
  channels: Channel[],
  colours: Uint8Array,
  memory: Uint8Array,
  at: number,
  stride: number,
): void {
  const luma = channels[0]!.wanted;
  const blue = channels[1]!.wanted;
  const red = channels[2]!.wanted;
  for (let block = 0; block < 4; block++) {
    let blueSum = 2;
    let redSum = 2;
    for (let i = 0; i < 4; i++) {
      const x = 2 * (block & 1) + (i & 1);
      const y = (block & 2) + (i >> 1);
      const colour = 4 * memory[at + y * stride + x]!;
      luma[4 * y + x] = colours[colour]!;
      blueSum += colours[colour + 1]!;
      redSum += colours[colour + 2]!;
    }
    blue[block] = blueSum >> 2;
    red[block] = redSum >> 2;
  }
}

export interface KeyFrame {
  /** The sample, with its length first. */
  bytes: Buffer;
  /** Where the luma of each of the clock's macroblocks lies. They are raw, and blank. */
  clockAt: number[];
}

/** The byte of a key frame in which its id lies, and the bit that tells the ids 1 and 2 apart. */
export const KEY_FRAME_ID = { at: 7, bit: 0x10 };

export function encodeKeyFrame(
  kernel: Kernel,
  layout: Uint8Array,
  { columns, rows }: Picture,
  clock: Area,
  isCoarse: boolean,
): KeyFrame {
  const out = new BitWriter();
  // The length is filled in last.
  out.write(16, 0xffff).write(16, 0xffff);
  out.write(8, 0x65).golomb(0).golomb(7).golomb(0).write(FRAME_NUMBER_BITS, 0);
  out.golomb(1).write(2, 0).golomb(QUANTISER_CODE).golomb(1);
  const channels = [4, 2, 2].map((side) => new Channel(side, columns));
  const clockAt: number[] = [];
  const stride = kernel.run.strideOf(4 * columns);
  // For each column, the tones of the macroblock above, if all its rows were alike.
  const settled = new Float64Array(columns).fill(NaN);
  kernel.load({ layout });
  const tones = new Int32Array(kernel.memory.buffer);
  for (let row = 0; row < rows; row++) {
    if (row % PAINTED_ROWS === 0)
      kernel.run.paint(4 * columns, 4 * row, 4 * Math.min(PAINTED_ROWS, rows - row));
    for (let column = 0; column < columns; column++) {
      const at = kernel.addresses.tones + 4 * (row % PAINTED_ROWS) * stride + 4 * column;
      const isBesideRaw = holds(clock, column - 1, row) || holds(clock, column, row - 1);
      if (holds(clock, column, row)) {
        clockAt.push(out.golomb(I_PCM).align().size);
        for (const [i, channel] of channels.entries()) {
          const level = layout[4 * TONE.deep + i]!;
          for (let n = 0; n < MACROBLOCK.side * channel.wanted.length; n++) out.write(8, level);
          channel.wanted.fill(level);
          channel.keep(column);
        }
        settled[column] = NaN;
        continue;
      }
      const top = tones[at >> 2]!;
      const isStriped =
        top === tones[(at + stride) >> 2] &&
        top === tones[(at + 2 * stride) >> 2] &&
        top === tones[(at + 3 * stride) >> 2];
      if (isStriped && top === settled[column] && !isBesideRaw) {
        out.write(8, SAME_AS_ABOVE);
        continue;
      }
      settled[column] = isStriped ? top : NaN;
      readTones(channels, layout, kernel.memory, at, stride);
      for (const channel of channels) channel.quantise(column, row, isCoarse);
      writeMacroblock(
        out,
        channels,
        row > 0 ? MODES.below : column > 0 ? MODES.topRow : MODES.first,
        isBesideRaw,
      );
    }
  }
  const bytes = out.finish();
  bytes.writeUInt32BE(bytes.length - 4);
  return { bytes, clockAt };
}
