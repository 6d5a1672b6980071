// A row of a JPEG card. A cell is 8 by 8 pixels, painted as 4 by 4 samples, and has a block for each of Y, Cb and Cr.
// A block takes two bytes for the step to its mean, one for each further coefficient, and one to end it. Those coefficients are
// grain, unless the cell has an edge in it: then the first of them are its cosine transform.
//
// After the colours, LAYOUT has the 64 quantisation steps of Y and then of Cb and Cr, in zigzag order.
import { LAYOUT } from './layout';
import { DRAWS, noise } from './noise';
import { TONES, strideOf } from './paint';

const STEPS: usize = LAYOUT + 1024;
const END_OF_BLOCK: u8 = 0xfe;
const CELLS_PER_DRAW: u32 = 128;
/** A cell whose samples are within this of its first has no edge. */
const FLAT_TONES: u8 = 2;

/** The two bytes for each step from -255 to 255. A value of c bits follows a code of 16 - c bits. */
const STEP_CODES: usize = memory.data(2 * 512, 16);
/** The byte for each coefficient from -127 to 127. A value of c bits follows a code of 8 - c bits. There is none for 0, which becomes 1. */
const COEFFICIENT_CODES: usize = memory.data(256, 16);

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
for (let value = -127; value <= 127; value++) {
  const nonZero = value === 0 ? 1 : value;
  store<u8>(COEFFICIENT_CODES + value + 127, (0x100 - (2 << bitsOf(nonZero))) | valueBits(nonZero));
}

/** For the first 25 places of the zigzag, where the coefficient lies among 4 by 4, or 16 if it lies outside them. */
const ZIGZAG: usize = memory.data<u8>([
  0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 16, 13, 10, 7, 16, 16, 16, 11, 14, 16, 16, 16, 16, 16, 15,
]);
/** The cosines of a transform of 4 points, by sample. They are scaled so that two passes give the coefficients of 8 by 8 pixels. */
const COSINES: usize = memory.data<f32>(
  [
    0.7071, 0.9239, 0.7071, 0.3827, 0.7071, 0.3827, -0.7071, -0.9239, 0.7071, -0.3827, -0.7071, 0.9239,
    0.7071, -0.9239, 0.7071, -0.3827,
  ],
  16,
);
const COEFFICIENTS: usize = memory.data(64, 16);
/** A cell's bytes: which bits are grain, and what the others are. */
const MASK: usize = memory.data(256, 16);
const BASE: usize = memory.data(256, 16);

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

function levelAt(sample: usize, channel: u32): v128 {
  return f32x4.splat(f32(i32(load<u8>(LAYOUT + (usize(load<u8>(sample)) << 2) + channel))));
}

function transformRow(samples: usize, channel: u32): v128 {
  const first = f32x4.mul(inline.always(levelAt(samples, channel)), v128.load(COSINES));
  const second = f32x4.mul(inline.always(levelAt(samples + 1, channel)), v128.load(COSINES, 16));
  const third = f32x4.mul(inline.always(levelAt(samples + 2, channel)), v128.load(COSINES, 32));
  const fourth = f32x4.mul(inline.always(levelAt(samples + 3, channel)), v128.load(COSINES, 48));
  return f32x4.add(f32x4.add(first, second), f32x4.add(third, fourth));
}

/** Writes a block's first coefficients over its grain, and gives its mean. */
function writeEdge(block: usize, count: u32, samples: usize, stride: u32, channel: u32): i32 {
  const first = inline.always(transformRow(samples, channel));
  const second = inline.always(transformRow(samples + stride, channel));
  const third = inline.always(transformRow(samples + 2 * stride, channel));
  const fourth = inline.always(transformRow(samples + 3 * stride, channel));
  for (let v: u32 = 0; v < 4; v++) {
    const cosines = COSINES + (v << 2);
    const upper = f32x4.add(
      f32x4.mul(first, v128.load32_splat(cosines)),
      f32x4.mul(second, v128.load32_splat(cosines, 16)),
    );
    const lower = f32x4.add(
      f32x4.mul(third, v128.load32_splat(cosines, 32)),
      f32x4.mul(fourth, v128.load32_splat(cosines, 48)),
    );
    v128.store(COEFFICIENTS + (v << 4), f32x4.add(upper, lower));
  }
  const steps = STEPS + (channel === 0 ? 0 : 64);
  for (let i: u32 = 1, last = min<u32>(count, 24); i <= last; i++) {
    const place = u32(load<u8>(ZIGZAG + i));
    if (place === 16) continue;
    const value = i32(load<f32>(COEFFICIENTS + (place << 2)) / f32(i32(load<u8>(steps + i))) + 1024.5) - 1024;
    store<u8>(block + 1 + i, load<u8>(COEFFICIENT_CODES + 127 + max(-127, min(127, value))));
  }
  return i32(load<f32>(COEFFICIENTS) * 0.125 + 0.5);
}

function writeStep(block: usize, step: i32): void {
  store<u16>(block, load<u16>(STEP_CODES + ((step + 255) << 1)));
}

/** Writes the cells of four painted rows, with so many coefficients in Y and in each of Cb and Cr. It may write 16 bytes past them. */
export function jpegRow(to: usize, row: u32, cells: u32, lumaCount: u32, chromaCount: u32): void {
  const blueAt = layOutBlock(0, lumaCount, STEPS, 4);
  const redAt = layOutBlock(blueAt, chromaCount, STEPS + 64, 2);
  const cellBytes = layOutBlock(redAt, chromaCount, STEPS + 64, 2);
  const stride = strideOf(4 * cells);
  const flat = i8x16.splat(FLAT_TONES);
  let luma = 128;
  let blue = 128;
  let red = 128;
  let draw = DRAWS;
  for (let cell: u32 = 0, samples = TONES + row * stride; cell < cells; cell++, samples += 4) {
    if (cell % CELLS_PER_DRAW === 0) noise((draw = DRAWS), min(CELLS_PER_DRAW, cells - cell) * cellBytes);
    for (let i: u32 = 0; i < cellBytes; i += 16)
      v128.store(to + i, v128.or(v128.and(v128.load(draw + i), v128.load(MASK + i)), v128.load(BASE + i)));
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
      newLuma = writeEdge(to, lumaCount, samples, stride, 0);
      newBlue = writeEdge(to + blueAt, chromaCount, samples, stride, 1);
      newRed = writeEdge(to + redAt, chromaCount, samples, stride, 2);
    }
    writeStep(to, newLuma - luma);
    writeStep(to + blueAt, newBlue - blue);
    writeStep(to + redAt, newRed - red);
    luma = newLuma;
    blue = newBlue;
    red = newRed;
    to += cellBytes;
    draw += cellBytes;
  }
}
