import { draws, keyOf } from './key.js';

/**
 * A container's lists and tables are the same for every seed, and storage would deduplicate them. Where a format
 * allows a choice of whitespace, the seed makes it.
 */
export interface Salt {
  /** One of two bytes, by an item's index. */
  pick(index: number, first: number, second: number): number;
  /** Eight spaces and tabs, to follow an XML element. */
  blanks(index: number): string;
  /** A moment from 2015 to 2024, as an MS-DOS time and date, for the headers of a ZIP file. */
  dosTime: number;
}

const BLANKS = Array.from({ length: 256 }, (_, bits) =>
  bits.toString(2).padStart(8, '0').replaceAll('0', ' ').replaceAll('1', '\t'),
);

export function saltOf(seed: string): Salt {
  const key = keyOf('salt', seed);
  const draw = draws(key);
  const field = (at: number, count: number): number => key.readUInt16LE(16 + 2 * at) % count;
  const date = ((2015 - 1980 + field(0, 10)) << 9) | ((1 + field(1, 12)) << 5) | (1 + field(2, 28));
  const time = (field(3, 24) << 11) | (field(4, 60) << 5) | field(5, 30);
  return {
    pick: (index, first, second) => first + (second - first) * (draw(index) >>> 31),
    blanks: (index) => BLANKS[draw(index) >>> 24]!,
    dosTime: date * 2 ** 16 + time,
  };
}
