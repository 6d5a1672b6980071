/**
 * A whole number as text, for numbers that differ in every file. `String` would put each in a cache of V8's, where
 * they pile up as garbage until a full collection.
 */
export function digitsOf(number: number): string {
  return number.toFixed(0);
}
