// Characters spread evenly over an ASCII alphabet, from one byte of noise each. A character is the first
// digit, in base `size`, of a 16-bit fraction. Its high byte is the character's own. Its low byte is the XOR of
// the bytes 16 and 32 places before, which keeps every pair of characters independent. 65,536 does not divide
// evenly, so each call also turns the alphabet by a random step, and no character is favoured overall.
import { DRAWS, below, noise } from './noise';

export const ALPHABET: usize = memory.data(128, 16);

/** For the low byte of each 16-bit lane: (high x 256 + low) x base / 256, whose high byte is the digit. */
function scaled(high: v128, low: v128, base: v128): v128 {
  return i16x8.add(i16x8.mul(high, base), i16x8.shr_u(i16x8.mul(low, base), 8));
}

/** Writes `length` characters, rounded up to 16, from the `size` ascending ones at ALPHABET. */
export function characters(to: usize, length: u32, size: u32): void {
  noise(DRAWS, length + 64);
  const end = to + length;
  const base = i16x8.splat(i16(size));
  const count = i8x16.splat(i8(size));
  const step = i8x16.splat(i8(below(DRAWS, size)));
  // Derived, because V8 rebuilds a constant vector at each use.
  const lowBytes = i16x8.shr_u(i16x8.eq(base, base), 8);
  const contiguous = load<u8>(ALPHABET + size - 1) - load<u8>(ALPHABET) === size - 1;
  const first = contiguous ? v128.load8_splat(ALPHABET) : i8x16.splat(0);
  for (let at = to, from = DRAWS + 16; at < end; at += 16, from += 16) {
    const low = v128.xor(v128.load(from), v128.load(from, 16));
    const high = v128.load(from, 32);
    const even = inline.always(scaled(v128.and(high, lowBytes), v128.and(low, lowBytes), base));
    const odd = inline.always(scaled(i16x8.shr_u(high, 8), i16x8.shr_u(low, 8), base));
    const turned = i8x16.add(v128.or(i16x8.shr_u(even, 8), v128.andnot(odd, lowBytes)), step);
    v128.store(at, i8x16.add(i8x16.min_u(turned, i8x16.sub(turned, count)), first));
  }
  if (!contiguous) spell(to, end, size);
}

/** Turns positions in the alphabet into its characters. A swizzle gives 0 for a position past 15. */
function spell(at: usize, end: usize, size: u32): void {
  const sixteen = i8x16.splat(16);
  for (; at < end; at += 16) {
    let positions = v128.load(at);
    let letters = i8x16.splat(0);
    for (let row: u32 = 0; row < size; row += 16) {
      letters = v128.or(letters, i8x16.swizzle(v128.load(ALPHABET + row), positions));
      positions = i8x16.sub(positions, sixteen);
    }
    v128.store(at, letters);
  }
}

/** Stamps `count` depth-gauge lines over characters: the offset in hex, a space, and the line end. */
export function gaugeLines(to: usize, count: u32, lineBytes: u32, firstOffset: f64, crlf: bool): void {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 65, 66, 67, 68, 69, 70);
  const nibble = i8x16.splat(15);
  let offset = i64x2.splat(u64(firstOffset));
  const step = i64x2.splat(lineBytes);
  for (const end = to + count * lineBytes; to < end; to += lineBytes) {
    const high = i16x8.shr_u(offset, 4);
    const nibbles = i8x16.shuffle(high, offset, 7, 23, 6, 22, 5, 21, 4, 20, 3, 19, 2, 18, 1, 17, 0, 16);
    v128.store(to, i8x16.swizzle(digits, v128.and(nibbles, nibble)));
    store<u8>(to, 32, 16);
    if (crlf) store<u8>(to + lineBytes - 2, 13);
    store<u8>(to + lineBytes - 1, 10);
    offset = i64x2.add(offset, step);
  }
}
