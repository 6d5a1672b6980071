// The cells of a table that has a schema. A batch of rows is written a column at a time: each row has a buffer of its own
// in ROWS, each `append` function adds one component of a value to every row, and `joinRows` packs the buffers together.
//
// An `append` function reads each row's class from `classes`, and finds it among the 32-byte entries at `entries`:
// its length in bytes (u32), the entry of a text's last word (u32), its first value (i64) and its count of values (i64).
// It may write past that length, and the next component then writes over it. So a null is only a class of length 0.
import { writeCard, writeDate, writeDecimal, writeSerial, writeTimestamp, writeUuid } from './notations';
import { DRAWS, GOLDEN, KEY, below, mix, noise } from './noise';

/** The classes of a window's cells, 16 bits each. */
export const CLASSES: usize = memory.data(4096 * 1024, 16);
/** The bits of the batch's last few streams, and which those are. Linked columns draw from one stream. */
const BIT_SLOTS: u32 = 4;
const BITS: usize = memory.data(BIT_SLOTS * 4096, 16);
const SLOT_STREAMS: usize = memory.data(16, 16);
const ROWS: usize = memory.data(1280 * 1024, 64);
/** Where the next component goes in each row's buffer. */
const CURSORS: usize = memory.data(4 * 1024, 16);

/** What the addresses in entries count from. */
let base: usize = 0;
let firstRow: u64 = 0;
let rowCount: u32 = 0;
let rowStride: u32 = 0;

/** Gives `count` cells one class. It may write up to 8 more. */
export function fillClass(classes: usize, count: u32, index: u32): void {
  const eight = i16x8.splat(u16(index));
  for (const end = classes + (count << 1); classes < end; classes += 16) v128.store(classes, eight);
}

/** Shuffles `count` classes with the current stream (Fisher and Yates). */
export function shuffle(classes: usize, count: u32): void {
  noise(DRAWS, count << 2);
  for (let i: u32 = 1; i < count; i++) {
    const other = classes + (inline.always(below(DRAWS + (i << 2), i + 1)) << 1);
    const own = load<u16>(classes + (i << 1));
    store<u16>(classes + (i << 1), load<u16>(other));
    store<u16>(other, own);
  }
}

/** Gives the rows that have one null pattern the `classes`, in order. */
export function scatter(to: usize, classes: usize, patterns: usize, pattern: u32, rows: u32): void {
  for (let at: u32 = 0; at < rows << 1; at += 2) {
    const isOwn = load<u16>(patterns + at) === pattern;
    store<u16>(to + at, select<u16>(load<u16>(classes), load<u16>(to + at), isOwn));
    classes += usize(isOwn) << 1;
  }
}

/** Copies the classes of the rows whose null pattern has a bit set, and gives the other rows the class 0. */
export function keepPresent(to: usize, classes: usize, patterns: usize, bit: u32, rows: u32): void {
  for (let at: u32 = 0; at < rows << 1; at += 2)
    store<u16>(to + at, load<u16>(classes + at) * ((load<u16>(patterns + at) >> u16(bit)) & 1));
}

/** The bytes that an `append` function would add to `count` rows. */
export function measure(classes: usize, entries: usize, count: u32): u32 {
  let bytes: u32 = 0;
  for (let i: u32 = 0; i < count; i++) bytes += load<u32>(entryOf(classes, entries, i));
  return bytes;
}

export function startRows(table: usize, first: f64, count: u32, bytes: u32): void {
  base = table;
  firstRow = u64(first);
  rowCount = count;
  rowStride = bytes;
  v128.store(SLOT_STREAMS, i32x4.splat(-1));
  for (let i: u32 = 0; i < count; i++) store<u32>(CURSORS + (i << 2), ROWS + i * bytes);
}

/** Where a row of the batch starts in what `joinRows` writes. */
export function rowStart(row: u32): u32 {
  let bytes: u32 = 0;
  for (let i: u32 = 0; i < row; i++) bytes += load<u32>(CURSORS + (i << 2)) - u32(ROWS) - i * rowStride;
  return bytes;
}

/** Copies a row's first `leadBytes` whatever its length, which spares most rows a branch that is hard to predict. */
function joinWith(to: usize, isPrefixed: bool, leadBytes: u32): usize {
  const step = rowStride;
  for (let i: u32 = 0, count = rowCount, buffer = ROWS; i < count; i++, buffer += step) {
    const length = load<u32>(CURSORS + (i << 2)) - u32(buffer);
    v128.store(to, v128.load(buffer));
    if (leadBytes > 16) {
      v128.store(to, v128.load(buffer, 16), 16);
      v128.store(to, v128.load(buffer, 32), 32);
      for (let done: u32 = 48; done < length; done += 64) {
        v128.store(to + done, v128.load(buffer + done));
        v128.store(to + done, v128.load(buffer + done, 16), 16);
        v128.store(to + done, v128.load(buffer + done, 32), 32);
        v128.store(to + done, v128.load(buffer + done, 48), 48);
      }
    }
    if (isPrefixed) store<u32>(to, length - 4);
    to += length;
  }
  return to;
}

/** Writes the rows end to end, and gives their bytes. With `isPrefixed`, a row's first 4 bytes take the length of the rest. */
export function joinRows(to: usize, isPrefixed: bool): u32 {
  // Only rows of up to 16 bytes have the smallest buffers.
  if (rowStride === 64) return u32(inline.always(joinWith(to, isPrefixed, 16)) - to);
  return u32(inline.always(joinWith(to, isPrefixed, 48)) - to);
}

function entryOf(classes: usize, entries: usize, row: u32): usize {
  return entries + (usize(load<u16>(classes + (row << 1))) << 5);
}

/** Gives where a component starts in a row, and moves the row's cursor past it. */
function advance(row: u32, length: u32): usize {
  const at = load<u32>(CURSORS + (row << 2));
  store<u32>(CURSORS + (row << 2), at + length);
  return at;
}

/** The first state of a stream of SplitMix64. A cell's bits depend only on the key, its stream and its row. */
function startOf(stream: u32): u64 {
  return mix(load<u64>(KEY, 16) + mix(load<u64>(KEY, 24) + u64(stream) * GOLDEN));
}

/** The stream's state at the batch's first row. */
function stateOf(stream: u32): u64 {
  return startOf(stream) + firstRow * GOLDEN;
}

/** The rows whose draws share a key. Batches have a power of two of rows, so they fit these spans. */
const SPAN_ROWS: u32 = 256;

/** Gives where 32 bits for each row are: a keyed hash of its place in its span, four rows at a time. */
function drawBits(stream: u32): usize {
  const slot = stream % BIT_SLOTS;
  const draws = BITS + (slot << 12);
  if (load<u32>(SLOT_STREAMS + (slot << 2)) === stream) return draws;
  store<u32>(SLOT_STREAMS + (slot << 2), stream);
  const lanes = i32x4(0, 1, 2, 3);
  const first = i32x4.splat(0x21f0aaad);
  const second = i32x4.splat(0x735a2d97);
  const start = startOf(stream);
  for (let done: u32 = 0, count = rowCount; done < count; done += SPAN_ROWS) {
    const row = firstRow + done;
    const key = mix(start + (row / SPAN_ROWS) * GOLDEN);
    const inner = i32x4.splat(u32(key >> 32));
    const step = i32x4.splat(4);
    let places = i32x4.add(lanes, i32x4.splat(u32(key) + u32(row % SPAN_ROWS)));
    for (let at = draws + (done << 2), end = at + (min(count - done, SPAN_ROWS) << 2); at < end; at += 16) {
      let bits = i32x4.mul(v128.xor(places, i32x4.shr_u(places, 16)), first);
      bits = i32x4.add(v128.xor(bits, i32x4.shr_u(bits, 15)), inner);
      bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), second);
      bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 15)), first);
      v128.store(at, bits);
      places = i32x4.add(places, step);
    }
  }
  return draws;
}

function copy(to: usize, from: usize, length: u32): void {
  v128.store(to, v128.load(from));
  for (let i: u32 = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

/** Copies one of a class's texts, which lie end to end, and gives where it ends. */
function copyDrawn(to: usize, table: usize, entry: usize, bits: u32): usize {
  const length = load<u32>(entry);
  const index = u32((u64(bits) * u64(load<u32>(entry, 16))) >> 32);
  inline.always(copy(to, table + load<u32>(entry, 8) + index * length, length));
  return to + length;
}

/** The quick way for a text of up to 16 bytes that every row has. */
export function appendShort(entries: usize): void {
  const length = load<u32>(entries, 32);
  const text = v128.load(base + load<u32>(entries, 40));
  for (let i: u32 = 0, count = rowCount; i < count; i++) v128.store(inline.always(advance(i, length)), text);
}

/** For classes of one text each. */
export function appendFixed(classes: usize, entries: usize): void {
  const table = base;
  for (let i: u32 = 0, count = rowCount; i < count; i++) {
    const entry = entryOf(classes, entries, i);
    const length = load<u32>(entry);
    inline.always(copy(inline.always(advance(i, length)), table + load<u32>(entry, 8), length));
  }
}

export function appendListed(classes: usize, entries: usize, stream: u32): void {
  const table = base;
  const draws = drawBits(stream);
  for (let i: u32 = 0, count = rowCount; i < count; i++) {
    const entry = entryOf(classes, entries, i);
    const to = inline.always(advance(i, load<u32>(entry)));
    inline.always(copyDrawn(to, table, entry, load<u32>(draws + (i << 2))));
  }
}

/** A class is a run of classes of `words`, and a last word. */
export function appendText(classes: usize, entries: usize, stream: u32, words: usize): void {
  const table = base;
  for (let i: u32 = 0, count = rowCount, state = stateOf(stream); i < count; i++, state += GOLDEN) {
    const entry = entryOf(classes, entries, i);
    const run = table + load<u32>(entry, 8);
    let to = advance(i, load<u32>(entry));
    let wordState = mix(state);
    for (let j: u32 = 0, wordCount = load<u32>(entry, 16); j < wordCount; j++, wordState += GOLDEN) {
      to = inline.always(copyDrawn(to, table, entryOf(run, table + words, j), u32(mix(wordState))));
      store<u8>(to++, 32);
    }
    copyDrawn(to, table, table + load<u32>(entry, 4), u32(mix(wordState)));
  }
}

/** The values of a batch, for the functions below. */
const VALUES: usize = memory.data(8 * 1024, 16);

/** For classes of so few values that 32 bits draw them evenly. */
export function drawSmallValues(classes: usize, entries: usize, stream: u32): void {
  const draws = drawBits(stream);
  for (let i: u32 = 0, count = rowCount; i < count; i++) {
    const entry = entryOf(classes, entries, i);
    const index = inline.always(below(draws + (i << 2), load<u32>(entry, 16)));
    store<i64>(VALUES + (i << 3), load<i64>(entry, 8) + i64(index));
  }
}

function drawBelow(count: i64, state: u64): i64 {
  const fraction = f64(i64(inline.always(mix(state)) >> 11)) * (1.0 / 9007199254740992.0);
  return i64(fraction * f64(count));
}

export function drawValues(classes: usize, entries: usize, stream: u32): void {
  for (let i: u32 = 0, count = rowCount, state = stateOf(stream); i < count; i++, state += GOLDEN) {
    const entry = entryOf(classes, entries, i);
    store<i64>(
      VALUES + (i << 3),
      load<i64>(entry, 8) + inline.always(drawBelow(load<i64>(entry, 16), state)),
    );
  }
}

/** Replaces each value by one from it up to the last of its class. */
export function drawLaterValues(classes: usize, entries: usize, stream: u32): void {
  for (let i: u32 = 0, count = rowCount, state = stateOf(stream); i < count; i++, state += GOLDEN) {
    const entry = entryOf(classes, entries, i);
    const left = load<i64>(entry, 8) + load<i64>(entry, 16) - valueAt(i);
    store<i64>(VALUES + (i << 3), valueAt(i) + inline.always(drawBelow(left, state)));
  }
}

export function countValues(first: f64): void {
  for (let i: u32 = 0, count = rowCount, value = i64(first); i < count; i++)
    store<i64>(VALUES + (i << 3), value + i);
}

function valueAt(row: u32): i64 {
  return load<i64>(VALUES + (row << 3));
}

/** Adds a class's length to a row, and gives where the component starts. */
function placeOf(classes: usize, entries: usize, row: u32): usize {
  return inline.always(advance(row, load<u32>(entryOf(classes, entries, row))));
}

/** Whole numbers that have no classes, because their lengths follow from their rows. */
export function appendCounted(first: f64): void {
  for (let i: u32 = 0, count = rowCount, value = i64(first); i < count; i++) {
    const to = load<u32>(CURSORS + (i << 2));
    store<u32>(CURSORS + (i << 2), inline.always(writeDecimal(to, value + i, 0)));
  }
}

export function appendDecimals(classes: usize, entries: usize, places: u32): void {
  for (let i: u32 = 0, count = rowCount; i < count; i++)
    inline.always(writeDecimal(inline.always(placeOf(classes, entries, i)), valueAt(i), places));
}

export function appendDates(classes: usize, entries: usize): void {
  for (let i: u32 = 0, count = rowCount; i < count; i++)
    inline.always(writeDate(inline.always(placeOf(classes, entries, i)), i32(valueAt(i))));
}

export function appendTimestamps(classes: usize, entries: usize): void {
  for (let i: u32 = 0, count = rowCount; i < count; i++)
    writeTimestamp(placeOf(classes, entries, i), valueAt(i));
}

export function appendSerials(classes: usize, entries: usize): void {
  for (let i: u32 = 0, count = rowCount; i < count; i++)
    writeSerial(placeOf(classes, entries, i), valueAt(i));
}

export function appendCards(classes: usize, entries: usize): void {
  for (let i: u32 = 0, count = rowCount; i < count; i++) writeCard(placeOf(classes, entries, i), valueAt(i));
}

/** Little-endian, and cut to the class's length. */
export function appendBinary(classes: usize, entries: usize, factor: u32): void {
  for (let i: u32 = 0, count = rowCount; i < count; i++)
    store<i64>(inline.always(placeOf(classes, entries, i)), valueAt(i) * i64(factor));
}

/** Version 4 (RFC 9562). Each half has a stream of its own, and neither stream repeats a value. */
export function appendUuids(classes: usize, entries: usize, stream: u32, asText: bool): void {
  let front = stateOf(stream);
  let back = stateOf(~stream);
  for (let i: u32 = 0, count = rowCount; i < count; i++, front += GOLDEN, back += GOLDEN) {
    const to = placeOf(classes, entries, i);
    const first = (mix(front) & 0xff0fffffffffffff) | 0x0040000000000000;
    const second = (mix(back) & ~u64(0xc0)) | 0x80;
    store<u64>(to, first);
    store<u64>(to, second, 8);
    if (asText) writeUuid(to, first, second);
  }
}

/** Digits and letters that cannot be taken for each other, as in Crockford's base 32. */
// prettier-ignore
const TAG_CHARACTERS: usize = memory.data<u8>([
  48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102,
  103, 104, 106, 107, 109, 110, 112, 113, 114, 115, 116, 118, 119, 120, 121, 122,
], 16);
const TAG_MASK: u64 = 0x3ffffffffffff;

/**
 * Ten characters that no other row has, and then one of the class's texts, which lie 16 bytes apart. The row's number goes
 * through a keyed bijection on 50 bits, which hold any table.
 */
export function appendTags(classes: usize, entries: usize, stream: u32): void {
  const endings = base + load<u32>(entries, 40);
  const endingCount = u64(load<u32>(entries, 48));
  const low = v128.load(TAG_CHARACTERS);
  const high = v128.load(TAG_CHARACTERS, 16);
  const sixteen = i8x16.splat(16);
  for (let i: u32 = 0, count = rowCount, state = stateOf(stream); i < count; i++, state += GOLDEN) {
    let bits = state & TAG_MASK;
    bits = ((bits ^ (bits >> 25)) * 0xbf58476d1ce4e5b9) & TAG_MASK;
    bits ^= bits >> 25;
    // Eight groups of five bits move apart, into a byte each.
    let front = (bits & 0xfffff) | ((bits & 0xfffff00000) << 12);
    front = (front & 0x000003ff000003ff) | ((front & 0x000ffc00000ffc00) << 6);
    front = (front & 0x001f001f001f001f) | ((front & 0x03e003e003e003e0) << 3);
    const digits = i64x2.replace_lane(i64x2.splat(front), 1, ((bits >> 40) & 31) | ((bits >> 45) << 8));
    const text = v128.or(i8x16.swizzle(low, digits), i8x16.swizzle(high, i8x16.sub(digits, sixteen)));
    const to = inline.always(placeOf(classes, entries, i));
    v128.store(to, text);
    v128.store(to, v128.load(endings + (u32(((bits & 0xffffffff) * endingCount) >> 32) << 4)), 10);
  }
}

/**
 * Copies a template, and draws some of its characters. `fields` has two u16 for each of those: its offset, and how many
 * characters it may be, from the template's on.
 */
export function appendTemplates(
  classes: usize,
  entries: usize,
  stream: u32,
  template: u32,
  fields: u32,
  fieldCount: u32,
): void {
  const from = base + template;
  const length = load<u32>(entries, 32);
  for (let i: u32 = 0, count = rowCount, state = stateOf(stream); i < count; i++, state += GOLDEN) {
    const to = placeOf(classes, entries, i);
    copy(to, from, length);
    let bits = mix(state);
    for (let j: u32 = 0, draws: u64 = 0; j < fieldCount; j++, draws >>= 16) {
      if (j % 4 === 0) draws = mix((bits += GOLDEN));
      const field = base + fields + (j << 2);
      const at = load<u16>(field);
      store<u8>(to + at, load<u8>(from + at) + ((u32(draws & 0xffff) * load<u16>(field, 2)) >> 16));
    }
  }
}
