// A row of a JPEG card. A cell is 8 by 8 pixels, painted as 4 by 4 samples, and has a block for each of Y, Cb and Cr.
// A block takes two bytes for the step to its mean, one for each further coefficient, and one to end it. Those coefficients are
// grain, unless the cell has an edge in it: then the first of them are its cosine transform.
//
// After the colours, LAYOUT has the 64 quantisation steps of Y and then of Cb and Cr, in zigzag order.
import { LAYOUT } from './layout';
import { maskedNoise } from './noise';
import { TONES, strideOf } from './paint';

const STEPS: usize = LAYOUT + 1024;
const END_OF_BLOCK: u8 = 0xfe;
const CELLS_PER_DRAW: u32 = 128;
/** A cell whose samples are within this of its first has no edge. */
const FLAT_TONES: u8 = 2;

/** The two bytes for each step from -255 to 255. A value of c bits follows a code of 16 - c bits. */
const STEP_CODES: usize = memory.data(2 * 512, 16);

function bitsOf(value: i32): u32 {
  return 32 - clz(abs(value));
}

/** T.81, F.1.2.1.1: a negative value has its bits inverted. */
function valueBits(value: i32): u32 {
  return (value < 0 ? value - 1 : value) & ((1 << bitsOf(value)) - 1);
}

for (let step = -255; step <= 255; step++) {
  const code: u32 = (0x1000 - (2 << bitsOf(step))) | valueBits(step);
  store<u16>(STEP_CODES + ((step + 255) << 1), bswap<u16>(u16(code)));
}

/** For the places of the zigzag from 1 to 32, where the coefficient lies among 4 by 4, or 16 if it lies outside them. */
// prettier-ignore
const ZIGZAG: usize = memory.data<u8>([
  1, 4, 8, 5, 2, 3, 6, 9, 12, 16, 13, 10, 7, 16, 16, 16, 11, 14, 16, 16, 16, 16, 16, 15, 16, 16, 16, 16, 16, 16, 16, 16,
], 16);
/** For a number of up to 4 bits, and for its high 4 bits: the least power of two above it. */
// prettier-ignore
const POWERS: usize = memory.data<u8>([
  1, 2, 4, 4, 8, 8, 8, 8, 16, 16, 16, 16, 16, 16, 16, 16,
  0, 32, 64, 64, 128, 128, 128, 128, 0, 0, 0, 0, 0, 0, 0, 0,
], 16);
const HALF_AND_BIAS: usize = memory.data<f32>([1024.5, 8388608], 16);
const BYTE_CONSTANTS: usize = memory.data<u8>([0, 4, 15, 1, 129], 16);
/** For Y and then for Cb and Cr: the 16 steps of the 4 by 4 as f32, and for 32 places of a block whether an edge fills it. */
const EDGE_TABLES: usize = memory.data(2 * 96, 16);
/** The cosines of a transform of 4 points, by sample. They are scaled so that two passes give the coefficients of 8 by 8 pixels. */
const COSINES: usize = memory.data<f32>(
  [
    0.7071, 0.9239, 0.7071, 0.3827, 0.7071, 0.3827, -0.7071, -0.9239, 0.7071, -0.3827, -0.7071, 0.9239,
    0.7071, -0.9239, 0.7071, -0.3827,
  ],
  16,
);
/** Each tone's three channels as f32, and a spare. */
const LEVELS: usize = memory.data(256 * 16, 16);
/** Grain is drawn in runs of this many bytes, which is a multiple of what the generator gives at a time. */
const RUN_BYTES: u32 = 1024;
/** The bytes of enough cells for a run that starts anywhere in the first: which bits are grain, and what the others are. */
const MASK: usize = memory.data(RUN_BYTES + 512, 16);
const BASE: usize = memory.data(RUN_BYTES + 512, 16);

/** The grain has fewer bits where its step is larger. The finest coefficients are many, so they have few too. */
function layOutBlock(at: u32, count: u32, steps: usize, maxBits: u32): u32 {
  store<u16>(MASK + at, 0);
  for (let i: u32 = 1; i <= count; i++) {
    const step = u32(load<u8>(steps + i));
    const bits = min<u32>(maxBits, step >= 4 ? 1 : i > 24 ? 3 : 5 - step);
    store<u8>(MASK + at + 1 + i, (u32(1) << bits) - 1);
    store<u8>(BASE + at + 1 + i, 0x100 - (u32(2) << bits));
  }
  store<u8>(MASK + at + 2 + count, 0);
  store<u8>(BASE + at + 2 + count, END_OF_BLOCK);
  return at + 3 + count;
}

function layOutEdges(table: usize, count: u32, steps: usize): void {
  store<f32>(table, 1);
  for (let i: u32 = 0; i < 32; i++) {
    const place = u32(load<u8>(ZIGZAG + i));
    if (place < 16) store<f32>(table + (place << 2), f32(i32(load<u8>(steps + i + 1))));
    store<u8>(table + 64 + i, place < 16 && i < count ? 0xff : 0);
  }
}

// The layout of the cells that `jpegRow` writes.
let blueAt: u32 = 0;
let redAt: u32 = 0;
let cellBytes: u32 = 0;

/** Sets the number of coefficients in Y, and in each of Cb and Cr, for the card that is loaded. */
export function startJpegRows(lumaCount: u32, chromaCount: u32): void {
  blueAt = layOutBlock(0, lumaCount, STEPS, 4);
  redAt = layOutBlock(blueAt, chromaCount, STEPS + 64, 2);
  cellBytes = layOutBlock(redAt, chromaCount, STEPS + 64, 2);
  for (let bytes = cellBytes; bytes < RUN_BYTES + cellBytes; bytes *= 2) {
    const more = min(bytes, RUN_BYTES + cellBytes - bytes);
    memory.copy(MASK + bytes, MASK, more);
    memory.copy(BASE + bytes, BASE, more);
  }
  layOutEdges(EDGE_TABLES, lumaCount, STEPS);
  layOutEdges(EDGE_TABLES + 96, chromaCount, STEPS + 64);
  for (let tone: u32 = 0; tone < 256; tone++) {
    const channels = i32x4.extend_low_i16x8_u(v128.load8x8_u(LAYOUT + (tone << 2)));
    v128.store(LEVELS + (tone << 4), f32x4.convert_i32x4_s(channels));
  }
}

function levelAt(sample: usize, levels: usize): v128 {
  return v128.load32_splat(levels + (usize(load<u8>(sample)) << 4));
}

function transformRow(samples: usize, levels: usize): v128 {
  const first = f32x4.mul(inline.always(levelAt(samples, levels)), v128.load(COSINES));
  const second = f32x4.mul(inline.always(levelAt(samples + 1, levels)), v128.load(COSINES, 16));
  const third = f32x4.mul(inline.always(levelAt(samples + 2, levels)), v128.load(COSINES, 32));
  const fourth = f32x4.mul(inline.always(levelAt(samples + 3, levels)), v128.load(COSINES, 48));
  return f32x4.add(f32x4.add(first, second), f32x4.add(third, fourth));
}

/** One row of coefficients, from the four rows that `transformRow` gave. */
function transformDown(first: v128, second: v128, third: v128, fourth: v128, cosines: usize): v128 {
  const upper = f32x4.add(
    f32x4.mul(first, v128.load32_splat(cosines)),
    f32x4.mul(second, v128.load32_splat(cosines, 16)),
  );
  const lower = f32x4.add(
    f32x4.mul(third, v128.load32_splat(cosines, 32)),
    f32x4.mul(fourth, v128.load32_splat(cosines, 48)),
  );
  return f32x4.add(upper, lower);
}

/** Four coefficients in their steps, rounded, and 1,024 too high. */
function quantise(coefficients: v128, steps: usize): v128 {
  const raised = f32x4.floor(
    f32x4.add(f32x4.div(coefficients, v128.load(steps)), v128.load32_splat(HALF_AND_BIAS)),
  );
  const bias = v128.load32_splat(HALF_AND_BIAS, 4);
  return i32x4.sub(f32x4.add(raised, bias), bias);
}

/** The byte for each coefficient from -127 to 127. A value of c bits follows a code of 8 - c bits. There is none for 0, which becomes 1. */
function encode(given: v128): v128 {
  const zero = i32x4.splat(0);
  const one = v128.load8_splat(BYTE_CONSTANTS, 3);
  const values = i8x16.sub(i8x16.max_s(given, v128.load8_splat(BYTE_CONSTANTS, 4)), i8x16.eq(given, zero));
  const sizes = i8x16.abs(values);
  const nibble = v128.load8_splat(BYTE_CONSTANTS, 2);
  const powers = i8x16.max_u(
    i8x16.swizzle(v128.load(POWERS), v128.and(sizes, nibble)),
    i8x16.swizzle(v128.load(POWERS, 16), v128.and(i16x8.shr_u(sizes, 4), nibble)),
  );
  const bits = v128.and(i8x16.add(values, i8x16.lt_s(values, zero)), i8x16.sub(powers, one));
  return v128.or(i8x16.neg(i8x16.add(powers, powers)), bits);
}

function storeCoded(to: usize, codes: v128, isCoded: usize): void {
  v128.store(to, v128.bitselect(codes, v128.load(to), v128.load(isCoded)));
}

/** Writes a block's first coefficients over its grain, and gives its mean. */
function writeEdge(block: usize, samples: usize, stride: u32, channel: u32): i32 {
  const levels = LEVELS + (channel << 2);
  const table = EDGE_TABLES + (channel === 0 ? 0 : 96);
  const first = inline.always(transformRow(samples, levels));
  const second = inline.always(transformRow(samples + stride, levels));
  const third = inline.always(transformRow(samples + 2 * stride, levels));
  const fourth = inline.always(transformRow(samples + 3 * stride, levels));
  const top = inline.always(transformDown(first, second, third, fourth, COSINES));
  const upper = i16x8.narrow_i32x4_s(
    inline.always(quantise(top, table)),
    inline.always(
      quantise(inline.always(transformDown(first, second, third, fourth, COSINES + 4)), table + 16),
    ),
  );
  const lower = i16x8.narrow_i32x4_s(
    inline.always(
      quantise(inline.always(transformDown(first, second, third, fourth, COSINES + 8)), table + 32),
    ),
    inline.always(
      quantise(inline.always(transformDown(first, second, third, fourth, COSINES + 12)), table + 48),
    ),
  );
  const offset = v128.load16_splat(BYTE_CONSTANTS);
  const codes = inline.always(
    encode(i8x16.narrow_i16x8_s(i16x8.sub(upper, offset), i16x8.sub(lower, offset))),
  );
  inline.always(storeCoded(block + 2, i8x16.swizzle(codes, v128.load(ZIGZAG)), table + 64));
  if (load<u8>(table, 80) !== 0)
    storeCoded(block + 18, i8x16.swizzle(codes, v128.load(ZIGZAG, 16)), table + 80);
  return i32(f32x4.extract_lane(top, 0) * 0.125 + 0.5);
}

function writeStep(block: usize, step: i32): void {
  store<u16>(block, load<u16>(STEP_CODES + ((step + 255) << 1)));
}

function writeGrain(to: usize, bytes: u32): void {
  for (let done: u32 = 0; done < bytes; done += RUN_BYTES) {
    const phase = done % cellBytes;
    maskedNoise(to + done, min(RUN_BYTES, bytes - done), MASK + phase, BASE + phase);
  }
}

/** Writes the cells of four painted rows. It may write 64 bytes past them. */
export function jpegRow(to: usize, row: u32, cells: u32): void {
  const stride = strideOf(4 * cells);
  const flat = i8x16.splat(FLAT_TONES);
  let luma = 128;
  let blue = 128;
  let red = 128;
  const step = cellBytes;
  for (let cell: u32 = 0, samples = TONES + row * stride; cell < cells; cell++, samples += 4) {
    if (cell % CELLS_PER_DRAW === 0) writeGrain(to, min(CELLS_PER_DRAW, cells - cell) * step);
    let tones = v128.load32_lane(samples + stride, v128.load32_zero(samples), 1);
    tones = v128.load32_lane(samples + 3 * stride, v128.load32_lane(samples + 2 * stride, tones, 2), 3);
    const corner = v128.load8_splat(samples);
    const colour = LAYOUT + (usize(load<u8>(samples)) << 2);
    let newLuma = i32(load<u8>(colour));
    let newBlue = i32(load<u8>(colour, 1));
    let newRed = i32(load<u8>(colour, 2));
    if (
      v128.any_true(
        i8x16.sub_sat_u(v128.or(i8x16.sub_sat_u(tones, corner), i8x16.sub_sat_u(corner, tones)), flat),
      )
    ) {
      newLuma = writeEdge(to, samples, stride, 0);
      newBlue = writeEdge(to + blueAt, samples, stride, 1);
      newRed = writeEdge(to + redAt, samples, stride, 2);
    }
    writeStep(to, newLuma - luma);
    writeStep(to + blueAt, newBlue - blue);
    writeStep(to + redAt, newRed - red);
    luma = newLuma;
    blue = newBlue;
    red = newRed;
    to += step;
  }
}
