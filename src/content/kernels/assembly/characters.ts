// Characters spread evenly over an ASCII alphabet. The low 24 bits of each 32 bits of noise are a
// fraction, and its first two digits in base `size` pick two characters.
import { DRAWS, noise } from './noise';

export const ALPHABET: usize = memory.data(128, 16);

/** Writes `length` characters, rounded up to 16, from the `size` ascending ones at ALPHABET. */
export function characters(to: usize, length: u32, size: u32): void {
  noise(DRAWS, length * 2);
  const end = to + length;
  const base = i32x4.splat(size);
  const fraction = i32x4.splat(0xffffff);
  const contiguous = load<u8>(ALPHABET + size - 1) - load<u8>(ALPHABET) === size - 1;
  const first = contiguous ? v128.load8_splat(ALPHABET) : i8x16.splat(0);
  for (let at = to, from = DRAWS; at < end; at += 16, from += 32) {
    const p = i32x4.mul(v128.and(v128.load(from), fraction), base);
    const q = i32x4.mul(v128.and(p, fraction), base);
    const r = i32x4.mul(v128.and(v128.load(from, 16), fraction), base);
    const s = i32x4.mul(v128.and(r, fraction), base);
    const low = v128.or(i32x4.shr_u(p, 24), i32x4.shr_u(v128.andnot(q, fraction), 16));
    const high = v128.or(i32x4.shr_u(v128.andnot(r, fraction), 8), v128.andnot(s, fraction));
    v128.store(at, i8x16.add(v128.or(low, high), first));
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
