// Turns painted rows into the pixels of a format, with a grain of 4 bits in each byte. Each function may write up to 32 bytes past its end.
import { LAYOUT } from './layout';
import { DRAWS, noise } from './noise';
import { TONES, strideOf } from './paint';

/** Adds from -8 to 7 to each byte. One byte of noise serves two. */
function addGrain(to: usize, from: usize, length: u32): void {
  noise(DRAWS, (length + 31) >> 1);
  const nibble = i8x16.splat(15);
  const middle = i8x16.splat(8);
  for (let done: u32 = 0; done < length; done += 32) {
    const bits = v128.load(DRAWS + (done >> 1));
    const first = i8x16.sub(v128.and(bits, nibble), middle);
    const second = i8x16.sub(v128.and(i16x8.shr_u(bits, 4), nibble), middle);
    v128.store(to + done, i8x16.add(v128.load(from + done), first));
    v128.store(to + done, i8x16.add(v128.load(from + done, 16), second), 16);
  }
}

/** Writes a painted row as indexes into the card's colours. */
export function indexedRow(to: usize, row: u32, width: u32): void {
  addGrain(to, TONES + row * strideOf(width), width);
}

/** Writes a painted row as three bytes of colour for each pixel. */
export function colourRow(to: usize, row: u32, width: u32): void {
  let at = to;
  for (let from = TONES + row * strideOf(width), end = from + width; from < end; from += 4, at += 12) {
    store<u32>(at, load<u32>(LAYOUT + (usize(load<u8>(from)) << 2)));
    store<u32>(at, load<u32>(LAYOUT + (usize(load<u8>(from, 1)) << 2)), 3);
    store<u32>(at, load<u32>(LAYOUT + (usize(load<u8>(from, 2)) << 2)), 6);
    store<u32>(at, load<u32>(LAYOUT + (usize(load<u8>(from, 3)) << 2)), 9);
  }
  addGrain(to, to, 3 * width);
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
