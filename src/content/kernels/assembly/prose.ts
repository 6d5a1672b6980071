// Sentences that fill an exact number of bytes. Words are drawn freely until the room is nearly used,
// and the last one or two are drawn by their length. Spaces stand in only where no word fits.
import { LAYOUT } from './layout';
import { DRAWS, below, noise } from './noise';
import {
  copyShortEntry,
  copyWord,
  longestLength,
  longestWithin,
  shortestLength,
  typicalLength,
  wordCount,
  wordEntries,
  wordText,
} from './words';

const CAPITAL: u32 = 1;
const FULL_STOP: u32 = 2;
/** One sentence however long, as in a title. */
const UNBROKEN: u32 = 4;

/** A hole is three numbers: its offset in the block, its length and its style. */
const HOLE_BYTES: u32 = 12;
/** Enough noise for the longest sentence. */
const SENTENCE_NOISE: u32 = 80;

/** Only ASCII: the case of other letters depends on the Unicode version. */
function capitalise(at: usize): void {
  const letter = u32(load<u8>(at));
  store<u8>(at, select<u32>(letter - 32, letter, letter - 97 < 26));
}

/** Sentences have 6 to 18 words. Only the first length is drawn, so that the processor can foresee the others. */
function nextSentenceWords(words: u32): u32 {
  return words + select<u32>(5, -8, words < 14);
}

/** The address of the first unused draw. */
let nextDraw: usize = 0;

/** The same as `anyWords`, and faster, for a table whose words have up to 16 bytes. */
function shortWords(at: usize, limit: usize, lastDraw: usize): usize {
  const entries = wordEntries;
  const text = wordText;
  const count = wordCount;
  let draw = nextDraw;
  do {
    const entry = load<u32>(entries + (inline.always(below(draw, count)) << 2));
    if (at + (entry & 255) > limit) break;
    at = inline.always(copyShortEntry(at, text, entry));
  } while ((draw += 4) < lastDraw);
  nextDraw = draw;
  return at;
}

/** Copies a word for each draw up to `lastDraw`, and stops at the first word that would pass `limit`. */
export function anyWords(at: usize, limit: usize, lastDraw: usize): usize {
  for (; nextDraw < lastDraw; nextDraw += 4) {
    const entry = load<u32>(wordEntries + (below(nextDraw, wordCount) << 2));
    if (at + (entry & 255) > limit) break;
    at = copyWord(at, entry);
  }
  return at;
}

/** Fills exactly `length` bytes, and leaves the bytes after them as they were. */
function fillHole(to: usize, length: u32, style: u32): void {
  const noiseBytes = ((min<u32>(length, 2048) >> 1) + SENTENCE_NOISE + 63) & ~63;
  noise(DRAWS, noiseBytes);
  const after = v128.load(to + length);
  // The last word's space becomes the full stop, or else falls just outside.
  const end = to + length + (style & FULL_STOP ? 0 : 1);
  const typical = typicalLength;
  const freeEnd = end - max(shortestLength, (typical + 1) >> 1);
  let words = 6 + below(DRAWS, 13);
  nextDraw = DRAWS + 4;
  let at = to;
  let sentence = to;
  let capital = (style & CAPITAL) !== 0;
  for (; ; words = nextSentenceWords(words)) {
    if (nextDraw + SENTENCE_NOISE > DRAWS + noiseBytes) noise((nextDraw = DRAWS), noiseBytes);
    const last = nextDraw + (words << 2);
    at = longestLength <= 16 ? shortWords(at, freeEnd, last) : anyWords(at, freeEnd, last);
    if (nextDraw < last) break;
    if (style & UNBROKEN || at + 2 * typical > end) continue;
    if (capital) capitalise(sentence);
    store<u16>(at - 1, 0x202e);
    sentence = ++at;
    capital = true;
  }
  let draw = nextDraw;
  while (at < end) {
    draw += 4;
    if (draw >= DRAWS + noiseBytes) noise((draw = DRAWS), noiseBytes);
    const room = u32(end - at);
    let entry = inline.always(
      longestWithin(select<u32>(room, min(typical, room >> 1), room <= typical + 4), draw),
    );
    if (entry === 0) entry = longestWithin(room, draw);
    if (entry === 0) break;
    at = inline.always(copyWord(at, entry));
  }
  if (at < end) memory.fill(at, 32, end - at);
  if (capital) capitalise(sentence);
  if (style & FULL_STOP && at > sentence) store<u8>(at - 1, 46);
  v128.store(to + length, after);
}

/** Fills the `count` holes that LAYOUT lists, in the block at `to`. */
export function prose(to: usize, count: u32): void {
  for (let hole = LAYOUT; hole < LAYOUT + count * HOLE_BYTES; hole += HOLE_BYTES)
    fillHole(to + load<u32>(hole), load<u32>(hole, 4), load<u32>(hole, 8));
}
