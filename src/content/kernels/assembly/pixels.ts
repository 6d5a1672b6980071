// Turns painted rows into the pixels of a format, and adds a grain of 4 bits to each byte.
// Each function may write up to 32 bytes past its end.
import { LAYOUT } from './layout';
import { DRAWS, noise } from './noise';
import { TONES, strideOf } from './paint';

/** Adds from -8 to 7 to each byte. One byte of noise serves two. */
export function addGrain(to: usize, from: usize, length: u32): void {
  noise(DRAWS, (length + 31) >> 1);
  const nibble = i8x16.splat(15);
  const middle = i8x16.splat(8);
  for (let draws = DRAWS, end = to + length; to < end; to += 32, from += 32, draws += 16) {
    const bits = v128.load(draws);
    const first = i8x16.sub(v128.and(bits, nibble), middle);
    const second = i8x16.sub(v128.and(i16x8.shr_u(bits, 4), nibble), middle);
    v128.store(to, i8x16.add(v128.load(from), first));
    v128.store(to, i8x16.add(v128.load(from, 16), second), 16);
  }
}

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

/** Writes `count` sub-blocks of a GIF. Each has its length and two runs of a clear code and 126 pixels, which are halved indexes. */
export function gifBlocks(to: usize, from: usize, count: u32): void {
  const sevenBits = i8x16.splat(0x7f);
  for (let run: u32 = 0; run < 2 * count; run++, from += 126, to += 126) {
    if (run % 2 === 0) store<u8>(to++, 254);
    store<u8>(to++, 128);
    for (let i: u32 = 0; i < 128; i += 16)
      v128.store(to + i, v128.and(i16x8.shr_u(v128.load(from + i), 1), sevenBits));
  }
}

/** Adds 1 to each of `length` bytes, and to none past them. */
export function raise(at: usize, length: u32): void {
  const end = at + length;
  for (const one = i8x16.splat(1); at + 16 <= end; at += 16) v128.store(at, i8x16.add(v128.load(at), one));
  for (; at < end; at++) store<u8>(at, load<u8>(at) + 1);
}

const ADLER_MODULUS: u64 = 65_521;
const WEIGHTS: usize = memory.data<i16>([16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1], 16);

function total(lanes: v128): u64 {
  const halves = u64(i32x4.extract_lane(lanes, 0)) + u64(i32x4.extract_lane(lanes, 1));
  return halves + u64(i32x4.extract_lane(lanes, 2)) + u64(i32x4.extract_lane(lanes, 3));
}

/** Goes on from an Adler-32 (RFC 1950) with up to 64 KB more. */
export function adler(state: u32, from: usize, length: u32): u32 {
  let a = u64(state & 0xffff);
  let b = u64(state >> 16);
  const end = from + length;
  const firstWeights = v128.load(WEIGHTS);
  const secondWeights = v128.load(WEIGHTS, 16);
  while (from + 16 <= end) {
    // In so many bytes, no lane overflows.
    const bytes = min<u32>(16_384, u32(end - from) & ~15);
    const ones = i16x8.splat(1);
    let sums = i32x4.splat(0);
    let earlier = sums;
    let weighted = sums;
    for (const stop = from + bytes; from < stop; from += 16) {
      const low = v128.load8x8_u(from);
      const high = v128.load8x8_u(from, 8);
      earlier = i32x4.add(earlier, sums);
      sums = i32x4.add(sums, i32x4.dot_i16x8_s(i16x8.add(low, high), ones));
      weighted = i32x4.add(
        weighted,
        i32x4.add(i32x4.dot_i16x8_s(low, firstWeights), i32x4.dot_i16x8_s(high, secondWeights)),
      );
    }
    b += a * bytes + 16 * inline.always(total(earlier)) + inline.always(total(weighted));
    a += inline.always(total(sums));
  }
  for (; from < end; from++) {
    a += load<u8>(from);
    b += a;
  }
  return u32(((b % ADLER_MODULUS) << 16) | (a % ADLER_MODULUS));
}
