// Version 4 GUIDs (RFC 9562), each from 16 bytes of noise. The high nibbles are its first 16 digits and
// the low nibbles its last 16, so no interleaving is needed.
import { DRAWS, noise } from './noise';

/** Writes `count` GUIDs: with underscores and a space after each, or hyphenated and three to a CRLF line. */
export function guids(to: usize, count: u32, asLines: bool): void {
  noise(DRAWS, count << 4);
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  const keepFront = i8x16(15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 0, 15, 15, 15);
  const version = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0);
  const keepBack = i8x16(3, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15);
  const variant = i8x16(8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  const dash: u8 = asLines ? 45 : 95;
  let inLine = 0;
  for (let from = DRAWS, left = count; left > 0; from += 16, left--) {
    const bits = v128.load(from);
    const front = i8x16.swizzle(digits, v128.or(v128.and(i16x8.shr_u(bits, 4), keepFront), version));
    const back = i8x16.swizzle(digits, v128.or(v128.and(bits, keepBack), variant));
    v128.store(to, front);
    v128.store32_lane(to, front, 2, 9);
    v128.store32_lane(to, front, 3, 14);
    v128.store(to, back, 20);
    v128.store32_lane(to, back, 0, 19);
    store<u8>(to, dash, 8);
    store<u8>(to, dash, 13);
    store<u8>(to, dash, 18);
    store<u8>(to, dash, 23);
    to += 36;
    if (!asLines) {
      store<u8>(to++, 32);
    } else if (++inLine === 3) {
      store<u16>(to, 0x0a0d);
      to += 2;
      inLine = 0;
    }
  }
}
