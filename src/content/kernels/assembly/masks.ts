// Noise that is shaped into a format's valid data, with no branch for any byte.
import { LAYOUT } from './layout';
import { DRAWS, maskedNoise, noise } from './noise';

/**
 * Writes `length` bytes of noise, ANDed with the mask at LAYOUT and added, in 16-bit lanes, to the base that follows
 * the mask at `baseAt`. Where the mask is 0, the base is the format's fixed structure.
 */
export function masked(to: usize, length: u32, baseAt: u32): void {
  maskedNoise(to, length, LAYOUT, LAYOUT + baseAt);
}

// V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register.
const INTEGER_CONSTANTS: usize = memory.data<u32>([9999, 1]);

/** Writes `length` bytes of 32-bit integers from 1 to 9,999. */
export function integers(to: usize, length: u32): void {
  noise(to, length);
  const range = v128.load32_splat(INTEGER_CONSTANTS);
  const one = v128.load32_splat(INTEGER_CONSTANTS, 4);
  for (const end = to + length; to < end; to += 16) {
    const scaled = i32x4.mul(i32x4.shr_u(v128.load(to), 14), range);
    v128.store(to, i32x4.add(i32x4.shr_u(scaled, 18), one));
  }
}

/** What to add to a digit of base64 to get its character, by the digit's range; and then four numbers to splat. */
const BASE64_CONSTANTS: usize = memory.data<i8>([
  65, 71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -19, -16, 0, 0, 63, 51, 25,
]);

/** Writes `count` lines of 76 random base64 characters and CRLF. */
export function base64Lines(to: usize, count: u32): void {
  noise(DRAWS, count * 76 + 4);
  const offsets = v128.load(BASE64_CONSTANTS);
  const sixBits = v128.load8_splat(BASE64_CONSTANTS, 16);
  const lastLetter = v128.load8_splat(BASE64_CONSTANTS, 17);
  const lastCapital = v128.load8_splat(BASE64_CONSTANTS, 18);
  for (let from = DRAWS; count > 0; count--, from += 76, to += 78) {
    for (let i: u32 = 0; i < 80; i += 16) {
      const digits = v128.and(v128.load(from + i), sixBits);
      const range = i8x16.sub(i8x16.sub_sat_u(digits, lastLetter), i8x16.gt_s(digits, lastCapital));
      v128.store(to + i, i8x16.add(digits, i8x16.swizzle(offsets, range)));
    }
    store<u16>(to, 0x0a0d, 76);
  }
}
