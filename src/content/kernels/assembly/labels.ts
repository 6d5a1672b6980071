// A column of words, each after its length in 32 bits, as Parquet's plain encoding has it.
import { DRAWS, below, noise } from './noise';
import { copyWord, longestWithin, typicalLength, wordCount, wordEntries } from './words';

/** Writes `count` words that are of the typical length on average. A few are redrawn at that length to make it so. */
export function prefixedWords(to: usize, count: u32): void {
  noise(DRAWS, count << 3);
  const end = DRAWS + (count << 2);
  const typical = i32(typicalLength);
  let excess: i32 = 0;
  for (let at = DRAWS; at < end; at += 4) {
    const entry = load<u32>(wordEntries + (inline.always(below(at, wordCount)) << 2));
    store<u32>(at, entry);
    excess += i32(entry & 255) - typical;
  }
  for (let at = DRAWS; excess !== 0; at = at + 4 < end ? at + 4 : DRAWS) {
    const over = i32(load<u32>(at) & 255) - typical;
    if (over * excess <= 0) continue;
    store<u32>(at, longestWithin(typical, at + (count << 2)));
    excess -= over;
  }
  for (let at = DRAWS; at < end; at += 4) {
    const entry = load<u32>(at) - 1;
    store<u32>(to, entry & 255);
    to = inline.always(copyWord(to + 4, entry));
  }
}
