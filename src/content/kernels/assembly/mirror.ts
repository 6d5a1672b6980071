// A row of noise whose Adler-32 is known in advance. Its four quarters are R, R inverted and reversed,
// R inverted, and R reversed. Each byte then meets its inverse at the same mean position, so both of
// Adler's sums are those of a flat grey row. No quarter repeats another, so compressors find nothing.
import { noise } from './noise';

export function mirror(to: usize, quarterBytes: u32): void {
  noise(to, quarterBytes);
  const half = to + 2 * quarterBytes;
  const end = half + 2 * quarterBytes;
  let i: u32 = 0;
  for (; i + 16 <= quarterBytes; i += 16) {
    const bytes = v128.load(to + i);
    const reversed = i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    v128.store(half - i - 16, v128.not(reversed));
    v128.store(half + i, v128.not(bytes));
    v128.store(end - i - 16, reversed);
  }
  for (; i < quarterBytes; i++) {
    const byte = load<u8>(to + i);
    store<u8>(half - i - 1, ~byte);
    store<u8>(half + i, ~byte);
    store<u8>(end - i - 1, byte);
  }
}
