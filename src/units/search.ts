/** The largest whole number up to `max` that passes a test which all smaller ones pass too, or 0. */
export function largest(max: number, passes: (n: number) => boolean): number {
  let [low, high] = [0, Math.floor(max)];
  while (low < high) {
    const middle = low + Math.ceil((high - low) / 2);
    if (passes(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}
