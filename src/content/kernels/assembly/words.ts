// The current word table (../../text/word-table.ts builds it). Words are sorted by length, and each is
// stored with a space after it. An entry is the word's offset << 8 | its length with that space.
import { below } from './noise';

export let wordCount: u32 = 0;
export let typicalLength: u32 = 0;
export let shortestLength: u32 = 0;
export let longestLength: u32 = 0;
export let wordEntries: usize = 0;
export let wordText: usize = 0;
/** For each length up to 255, the longest entries that are no longer: where they start, and how many they are. */
const POOLS: usize = memory.data(256 * 8, 8);
/** In a table past 16 MB, offsets count in fours. Such a table always has words of more than 16 bytes. */
export let wordShift: u32 = 0;

/** A table starts with the position of the first entry of each length up to 256, or of the next longer one. */
export function useWords(table: usize, count: u32, typical: u32, shift: u32): void {
  wordShift = shift;
  wordCount = count;
  typicalLength = typical;
  wordEntries = table + 257 * 4;
  wordText = wordEntries + (count << 2);
  shortestLength = load<u32>(wordEntries) & 255;
  longestLength = load<u32>(wordText - 4) & 255;
  for (let length: u32 = 0, first: u32 = 0; length < 256; length++) {
    const end = load<u32>(table + (length << 2), 4);
    if (end > load<u32>(table + (length << 2))) first = load<u32>(table + (length << 2));
    store<u32>(POOLS + (length << 3), wordEntries + (first << 2));
    store<u32>(POOLS + (length << 3), end - first, 4);
  }
}

/** One of the longest entries that take at most `length` bytes, or 0 when all are longer. */
export function longestWithin(length: u32, draw: usize): u32 {
  const pool = POOLS + (min<u32>(length, 255) << 3);
  const count = load<u32>(pool, 4);
  return count === 0 ? 0 : load<u32>(load<u32>(pool) + (inline.always(below(draw, count)) << 2));
}

/** Copies what an entry of up to 16 bytes points to in `text`, with a wide store that runs past it. */
export function copyShortEntry(to: usize, text: usize, entry: u32): usize {
  v128.store(to, v128.load(text + (entry >> 8)));
  return to + (entry & 255);
}

/** The same for an entry of any length. It writes up to 15 bytes past it. */
export function copyEntry(to: usize, text: usize, entry: u32): usize {
  return inline.always(copyBytes(to, text + (entry >> 8), entry & 255));
}

/** The same for an entry of the word table. */
export function copyWord(to: usize, entry: u32): usize {
  return inline.always(copyBytes(to, wordText + ((entry >> 8) << wordShift), entry & 255));
}

function copyBytes(to: usize, from: usize, length: u32): usize {
  v128.store(to, v128.load(from));
  for (let i: u32 = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i));
  return to + length;
}
