// Table rows that fill an exact number of bytes. Labels and numbers are drawn freely; then a few
// numbers gain or lose a digit until the total is right. Where digits cannot make up the difference,
// labels are first redrawn at the typical length.
//
// LAYOUT starts with the count of numbers in a row that have a literal of their own. Any further ones repeat the last
// of those, which then has up to 16 bytes. Next come entries for what stands before the label, before each of those
// numbers and at the row's end; and then their text.
import { LAYOUT } from './layout';
import { DRAWS, below, noise } from './noise';
import { copyEntry, copyWord, longestWithin, typicalLength, wordCount, wordEntries } from './words';

/** The digits of 0 to 9,999, padded with zero bytes. */
const DIGITS: usize = memory.data(40_000, 16);
for (let value: u32 = 1; value < 10_000; value++) {
  const rest = value / 10;
  const shift = rest === 0 ? 0 : digitCount(load<u32>(DIGITS + (rest << 2))) << 3;
  store<u32>(DIGITS + (value << 2), load<u32>(DIGITS + (rest << 2)) | ((48 + (value % 10)) << shift));
}

/** A prime above any count of cells, so that stepping by it visits every cell. */
const STRIDE: u32 = 1_000_003;

function digitCount(digits: u32): u32 {
  return 4 - (clz(digits) >> 3);
}

/** Turns draws into word entries without their space, and returns how many bytes they take. */
function drawLabels(labels: usize, count: u32, minBytes: i32, maxBytes: i32): i32 {
  const spare = labels + (count << 2);
  let total: i32 = 0;
  for (let at = labels; at < spare; at += 4) {
    const entry = load<u32>(wordEntries + (below(at, wordCount) << 2)) - 1;
    store<u32>(at, entry);
    total += entry & 255;
  }
  for (let at = labels; total < minBytes || total > maxBytes; at += 4) {
    const entry = longestWithin(typicalLength, at + (count << 2)) - 1;
    total += (entry & 255) - (load<u32>(at) & 255);
    store<u32>(at, entry);
  }
  return total;
}

function digitsFor(draw: usize): usize {
  return DIGITS + 4 + (inline.always(below(draw, 9999)) << 2);
}

/** Turns draws into digits, four numbers at a time, and counts them. It spoils up to three draws past the last. */
function drawDigits(numbers: usize, count: u32): i32 {
  const end = numbers + (count << 2);
  const zero = i32x4.splat(0);
  let total = 0;
  let at = numbers;
  for (; at < end; at += 16) {
    let digits = v128.load32_zero(digitsFor(at));
    digits = v128.load32_lane(digitsFor(at + 4), digits, 1);
    digits = v128.load32_lane(digitsFor(at + 8), digits, 2);
    digits = v128.load32_lane(digitsFor(at + 12), digits, 3);
    v128.store(at, digits);
    total += popcnt(i8x16.bitmask(i8x16.gt_s(digits, zero)));
  }
  for (; at > end; at -= 4) total -= digitCount(load<u32>(at - 4));
  return total;
}

/** Turns draws into numbers that take exactly `bytes` digits in all. */
function drawNumbers(numbers: usize, count: u32, bytes: i32): void {
  let cell = below(numbers, count);
  let excess = drawDigits(numbers, count) - bytes;
  const step = STRIDE % count;
  while (excess !== 0) {
    const at = numbers + (cell << 2);
    const digits = load<u32>(at);
    const length = digitCount(digits);
    if (excess > 0 && length > 1) {
      store<u32>(at, digits & ((1 << ((length - 1) << 3)) - 1));
      excess--;
    } else if (excess < 0 && length < 4) {
      store<u32>(at, digits | ((48 + (cell % 10)) << (length << 3)));
      excess++;
    }
    cell += step;
    if (cell >= count) cell -= count;
  }
}

function copyDigits(to: usize, number: usize): usize {
  const digits = load<u32>(number);
  store<u32>(to, digits);
  return to + digitCount(digits);
}

/** Writes a row's number and a closing quote over the start of the 8 bytes at `at`, and gives those bytes. */
function writeNumber(at: usize, number: u32): u64 {
  let length: u32 = 1;
  let text: u64 = 34;
  for (; number > 0; number /= 10, length++) text = (text << 8) | (48 + (number % 10));
  const kept: u64 = length === 8 ? 0 : ~u64(0) << (length << 3);
  text |= load<u64>(at) & kept;
  store<u64>(at, text);
  return text;
}

/** Whether rows are as in CSV: nothing before the label, the same single byte before each number, and a short end. */
function isDelimited(): bool {
  const hasOneDelimiter = load<u32>(LAYOUT) === 1 && load<u32>(LAYOUT, 8) === 1;
  return hasOneDelimiter && load<u32>(LAYOUT, 4) === 0 && load<u32>(LAYOUT, 12) <= (1 << 8) + 16;
}

/** Writes such rows, with one store for a number and its delimiter. */
export function delimitedRows(to: usize, count: u32, columns: u32): void {
  const literals = LAYOUT + 16;
  const delimiter = u64(load<u8>(literals));
  const lineEnd = v128.load(literals + 1);
  let number = DRAWS + (count << 3);
  for (let label = DRAWS, end = DRAWS + (count << 2); label < end; label += 4) {
    to = inline.always(copyWord(to, load<u32>(label)));
    const last = number + (columns << 2);
    do {
      const digits = load<u32>(number);
      store<u64>(to, (u64(digits) << 8) | delimiter);
      to += 5 - (clz(digits) >> 3);
    } while ((number += 4) < last);
    v128.store(to, lineEnd);
    to += load<u8>(LAYOUT, 12);
  }
}

/**
 * Writes `count` rows whose labels and digits take `payloadBytes`, which must be within their reach. Unless
 * `rowNumber` is 0, rows are numbered from it, at the offsets `firstAt` and `secondAt` in each. Unless
 * `cellBack` is 0, the number is also written that many bytes before each cell's digits.
 */
export function rows(
  to: usize,
  count: u32,
  columns: u32,
  payloadBytes: i32,
  rowNumber: u32,
  firstAt: u32,
  secondAt: u32,
  cellBack: u32,
): void {
  const cells = count * columns;
  noise(DRAWS, (cells + 2 * count) << 2);
  let label = DRAWS;
  let number = DRAWS + (count << 3);
  const labelBytes = drawLabels(label, count, payloadBytes - 4 * cells, payloadBytes - cells);
  drawNumbers(number, cells, payloadBytes - labelBytes);
  if (isDelimited()) return delimitedRows(to, count, columns);

  const rowStart = LAYOUT + 4;
  const rowEnd = rowStart + ((load<u32>(LAYOUT) + 1) << 2);
  const literals = rowEnd + 4;
  const repeated = v128.load(literals + (load<u32>(rowEnd - 4) >> 8));
  const repeatedBytes = load<u32>(rowEnd - 4) & 255;
  for (; count > 0; count--, label += 4) {
    const start = to;
    const last = number + (columns << 2);
    to = inline.always(copyEntry(to, literals, load<u32>(rowStart)));
    if (rowNumber !== 0) {
      inline.always(writeNumber(start + firstAt, rowNumber));
      inline.always(writeNumber(start + secondAt, rowNumber++));
    }
    to = inline.always(copyWord(to, load<u32>(label)));
    let numbered: u64 = 0;
    for (let before = rowStart + 4; before < rowEnd; before += 4, number += 4) {
      to = inline.always(copyEntry(to, literals, load<u32>(before)));
      if (cellBack !== 0) {
        // Every cell has the same bytes after its number, so they are worked out once for the row.
        if (numbered === 0) numbered = writeNumber(to - cellBack, rowNumber - 1);
        store<u64>(to - cellBack, numbered);
      }
      to = inline.always(copyDigits(to, number));
    }
    for (; number < last; number += 4) {
      v128.store(to, repeated);
      to = inline.always(copyDigits(to + repeatedBytes, number));
    }
    to = inline.always(copyEntry(to, literals, load<u32>(rowEnd)));
  }
}
