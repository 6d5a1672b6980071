// Turns painted rows into the pixels of a format, and adds a grain of 4 bits to each byte.
// Each function may write up to 32 bytes past its end.
import { LAYOUT } from './layout';
import { DRAWS, noise } from './noise';
import { TONES, strideOf } from './paint';

// V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register.
const GRAIN: usize = memory.data<u8>([15, 8, 1]);

/** Adds from -8 to 7 to each byte. One byte of noise serves two. */
export function addGrain(to: usize, from: usize, length: u32): void {
  noise(DRAWS, (length + 31) >> 1);
  const nibble = v128.load8_splat(GRAIN);
  const middle = v128.load8_splat(GRAIN, 1);
  for (let draws = DRAWS, end = to + length; to < end; to += 32, from += 32, draws += 16) {
    const bits = v128.load(draws);
    const first = i8x16.sub(v128.and(bits, nibble), middle);
    const second = i8x16.sub(v128.and(i16x8.shr_u(bits, 4), nibble), middle);
    v128.store(to, i8x16.add(v128.load(from), first));
    v128.store(to, i8x16.add(v128.load(from, 16), second), 16);
  }
}

/** A row waits here for its grain. */
export const PLAIN_ROW: usize = memory.data(3 * 16_384 + 64, 64);

/** Which sample each of 16 pixels shows, for samples of 1, 2 and 4 pixels. */
// prettier-ignore
const WIDENINGS: usize = memory.data<u8>([
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
  0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7,
  0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3,
], 16);
const CHANNELS: usize = memory.data<u8>([0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0], 16);

function samplesOf(row: u32, width: u32, samplePixels: u32): usize {
  return TONES + row * strideOf((width + samplePixels - 1) / samplePixels);
}

/** Writes a painted row as `width` indexes into the card's colours. */
export function indexedRow(to: usize, row: u32, width: u32, samplePixels: u32): void {
  const widening = v128.load(WIDENINGS + 16 * ctz(samplePixels));
  const step = 16 / samplePixels;
  for (let from = samplesOf(row, width, samplePixels), end = to + width; to < end; to += 16, from += step)
    v128.store(to, i8x16.swizzle(v128.load(from), widening));
}

/** Writes a painted row as three bytes of colour for each of `width` pixels. */
export function colourRow(to: usize, row: u32, width: u32, samplePixels: u32): void {
  const channels = v128.load(CHANNELS);
  const step = 3 * samplePixels;
  for (let from = samplesOf(row, width, samplePixels), end = to + 3 * width; to < end; to += step, from++)
    v128.store(to, i8x16.swizzle(v128.load32_splat(LAYOUT + (usize(load<u8>(from)) << 2)), channels));
}

const GIF_PIXEL_BITS: usize = memory.data<u8>([0x7f]);

function halveFour(to: usize, from: usize, sevenBits: v128): void {
  v128.store(to, v128.and(i16x8.shr_u(v128.load(from, 0), 1), sevenBits), 0);
  v128.store(to, v128.and(i16x8.shr_u(v128.load(from, 16), 1), sevenBits), 16);
  v128.store(to, v128.and(i16x8.shr_u(v128.load(from, 32), 1), sevenBits), 32);
  v128.store(to, v128.and(i16x8.shr_u(v128.load(from, 48), 1), sevenBits), 48);
}

function halveRun(to: usize, from: usize, sevenBits: v128): void {
  inline.always(halveFour(to, from, sevenBits));
  inline.always(halveFour(to + 64, from + 64, sevenBits));
}

/** Writes `count` sub-blocks of a GIF. Each has its length and two runs of a clear code and 126 pixels, which are halved indexes. */
export function gifBlocks(to: usize, from: usize, count: u32): void {
  const sevenBits = v128.load8_splat(GIF_PIXEL_BITS);
  for (; count > 0; count--, from += 252, to += 255) {
    store<u16>(to, 0x80fe);
    inline.always(halveRun(to + 2, from, sevenBits));
    store<u8>(to, 128, 128);
    inline.always(halveRun(to + 129, from + 126, sevenBits));
  }
}

/** Adds 1 to each of `length` bytes, and to none past them. */
export function raise(at: usize, length: u32): void {
  const end = at + length;
  for (const one = v128.load8_splat(GRAIN, 2); at + 16 <= end; at += 16)
    v128.store(at, i8x16.add(v128.load(at), one));
  for (; at < end; at++) store<u8>(at, load<u8>(at) + 1);
}

const ADLER_MODULUS: u64 = 65_521;
/** Where the even and the odd bytes of a vector lie, and then ones. */
const PLACES: usize = memory.data<i16>([0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15, 1], 16);
/** For so many bytes, the sums of each place in a vector fit in 16 bits. */
const ADLER_RUN: u32 = 256;

function total(lanes: v128): u64 {
  const halves = u64(i32x4.extract_lane(lanes, 0)) + u64(i32x4.extract_lane(lanes, 1));
  return halves + u64(i32x4.extract_lane(lanes, 2)) + u64(i32x4.extract_lane(lanes, 3));
}

/** Goes on from an Adler-32 (RFC 1950) with up to 64 KB more. */
export function adler(state: u32, from: usize, length: u32): u32 {
  let a = u64(state & 0xffff);
  let b = u64(state >> 16);
  const end = from + length;
  const zero = i32x4.splat(0);
  const runs = length / ADLER_RUN;
  // Over all runs: the bytes, their sum before each run, their sum up to each vector of a run, and the bytes times their places.
  let sums = zero;
  let earlier = zero;
  let running = zero;
  let placed = zero;
  for (let run: u32 = 0; run < runs; run++) {
    // A lane's sum of whole pairs of bytes wraps around, but taking away the odd bytes leaves that of the even ones.
    let pairs = zero;
    let odd = zero;
    let runningPairs = zero;
    let runningOdd = zero;
    for (const stop = from + ADLER_RUN; from < stop; from += 16) {
      const bytes = v128.load(from);
      pairs = i16x8.add(pairs, bytes);
      odd = i16x8.add(odd, i16x8.shr_u(bytes, 8));
      runningPairs = i16x8.add(runningPairs, pairs);
      runningOdd = i16x8.add(runningOdd, odd);
    }
    const even = i16x8.sub(pairs, i16x8.shl(odd, 8));
    const runningEven = i16x8.sub(runningPairs, i16x8.shl(runningOdd, 8));
    earlier = i32x4.add(earlier, sums);
    sums = i32x4.add(sums, i32x4.dot_i16x8_s(i16x8.add(even, odd), v128.load16_splat(PLACES, 32)));
    running = i32x4.add(
      running,
      i32x4.add(i32x4.extadd_pairwise_i16x8_u(runningEven), i32x4.extadd_pairwise_i16x8_u(runningOdd)),
    );
    placed = i32x4.add(
      placed,
      i32x4.add(i32x4.dot_i16x8_s(even, v128.load(PLACES)), i32x4.dot_i16x8_s(odd, v128.load(PLACES, 16))),
    );
  }
  b += ADLER_RUN * (a * runs + total(earlier)) + 16 * total(running) - total(placed);
  a += total(sums);
  for (; from < end; from++) {
    a += load<u8>(from);
    b += a;
  }
  return u32(((b % ADLER_MODULUS) << 16) | (a % ADLER_MODULUS));
}
