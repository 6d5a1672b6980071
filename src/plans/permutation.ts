import { scramble } from '../content/core/key.js';

/** A seeded order of the numbers below some size, which is never held. */
export interface Permutation {
  at(input: number): number;
  inverse(value: number): number;
}

/** A Feistel network on a square grid. A result that falls outside the size goes through it again. */
export function permutation(size: number, key: Buffer): Permutation {
  const side = Math.ceil(Math.sqrt(size));
  const keys = [0, 4, 8, 12].map((at) => key.readInt32LE(at));
  const shift = (half: number, round: number): number => (scramble(half ^ keys[round]!) >>> 2) % side;
  const walk = (isForward: boolean) => (start: number) => {
    let value = start;
    do {
      let high = Math.floor(value / side);
      let low = value - high * side;
      for (let step = 0; step < keys.length; step++) {
        const round = isForward ? step : keys.length - 1 - step;
        const turn = shift(round % 2 === 0 ? low : high, round);
        const amount = isForward ? turn : side - turn;
        if (round % 2 === 0) high = (high + amount) % side;
        else low = (low + amount) % side;
      }
      value = high * side + low;
    } while (value >= size);
    return value;
  };
  return { at: walk(true), inverse: walk(false) };
}
