const BELOW_1000 = Array.from({ length: 1000 }, (_, number) => String(number));
const PADDED = BELOW_1000.map((digits) => digits.padStart(3, '0'));

/**
 * A whole number from 0 on as text, for numbers that differ in every file. `String` would put each in a cache of V8's, where
 * they pile up as garbage until a full collection, and `toFixed` is several times as slow.
 */
export function digitsOf(number: number): string {
  return number < 1000 ? BELOW_1000[number]! : digitsOf(Math.floor(number / 1000)) + PADDED[number % 1000]!;
}
