import { fractions, keyOf } from '../../core/key.js';

/** The numbers of the row that has a needle as its label. They have four digits, so that the row's size is fixed. */
export function needleNumbers(columns: number, seed: string): number[] {
  const draw = fractions(keyOf('needle row', seed));
  return Array.from({ length: columns }, (_, i) => 1000 + Math.floor(draw(i) * 9000));
}
