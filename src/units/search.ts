/** The largest whole number up to `max` that passes a test which all smaller ones pass too, or 0. */
export function largest(max: number, passes: (n: number) => boolean): number {
  let low = 0;
  let high = Math.floor(max);
  while (low < high) {
    const middle = low + Math.ceil((high - low) / 2);
    if (passes(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A search guesses this often by drawing a line, and then halves in every other step, in case the line misleads. */
const STRAIGHT_GUESSES = 6;

/**
 * The largest whole number up to `max` whose measure is within a limit, or 0. The measure never falls. If it grows about
 * evenly, this takes far fewer steps than `largest`.
 */
export function largestWithin(max: number, measure: (n: number) => number, limit: number): number {
  let low = { n: 0, value: measure(0) };
  let high = { n: max, value: measure(max) };
  if (high.value <= limit) return max;
  for (let step = 0; high.n - low.n > 1; step++) {
    const share =
      step >= STRAIGHT_GUESSES && step % 2 === 0 ? 0.5 : (limit - low.value) / (high.value - low.value);
    const n = Math.min(high.n - 1, low.n + Math.max(1, Math.floor((high.n - low.n) * share)));
    const value = measure(n);
    if (value <= limit) low = { n, value };
    else high = { n, value };
  }
  return low.n;
}
