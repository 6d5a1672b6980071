import { roundUp } from '../../units/size.js';
import { WORD_STARTS, type WordTable } from '../kernels/kernel.js';

/** An entry has 8 bits for a length, which must also cover a JSON key's quotes and punctuation. */
export const MAX_ENCODED_WORD_BYTES = 240;
/** An entry has 24 bits for an offset. In a larger table, words start at multiples of 4, and offsets count those. */
const MAX_PACKED_BYTES = 2 ** 24;
export const MAX_TABLE_TEXT_BYTES = 3 * MAX_PACKED_BYTES;

/** A word table, and for each of its words the position in the dictionary that it came from. */
export interface Words extends WordTable {
  ids: Uint32Array;
}

/** Lays out entries that are sorted by length, and their text, as kernels/assembly/words.ts reads them. */
function layOut(entries: Uint32Array, text: Uint8Array, ids: Uint32Array, shift: number): Words {
  const count = entries.length;
  const bytes = new Uint8Array(4 * (WORD_STARTS + count) + text.length);
  const numbers = new Uint32Array(bytes.buffer, 0, WORD_STARTS + count);
  numbers.set(entries, WORD_STARTS);
  bytes.set(text, 4 * numbers.length);
  let totalBytes = 0;
  for (let length = 0, at = 0; length < WORD_STARTS; length++) {
    numbers[length] = at;
    for (; at < count && (entries[at]! & 255) === length; at++) totalBytes += length;
  }
  const mean = Math.round(totalBytes / count);
  return { bytes, count, ids, shift, typicalLength: entries[numbers[mean + 1]! - 1]! & 255 };
}

function partsOf({ bytes, count }: Words): { entries: Uint32Array; text: Uint8Array } {
  return {
    entries: new Uint32Array(bytes.buffer, bytes.byteOffset + 4 * WORD_STARTS, count),
    text: bytes.subarray(4 * (WORD_STARTS + count)),
  };
}

/** Builds the table for words that have been encoded, each followed by a line feed. */
export function buildWords(lines: Buffer): Words {
  const listed: number[] = [];
  const shift = lines.length > MAX_PACKED_BYTES ? 2 : 0;
  const room = Buffer.alloc(shift === 0 ? lines.length : 4 * MAX_PACKED_BYTES);
  let end = 0;
  for (let start = 0, at = 0; at < lines.length; at++) {
    room[end++] = lines[at] === 0x0a ? 0x20 : lines[at]!;
    if (lines[at] !== 0x0a) continue;
    const length = at + 1 - start;
    listed.push(((end - length) >> shift) * 256 + length);
    [start, end] = [at + 1, roundUp(end, 1 << shift)];
  }
  const text = room.subarray(0, end);
  const order = Float64Array.from(listed, (entry, id) => (entry & 255) * 2 ** 32 + id).sort();
  const ids = Uint32Array.from(order, (key) => key % 2 ** 32);
  return layOut(
    ids.map((id) => listed[id]!),
    text,
    ids,
    shift,
  );
}

/** The same table without the words that `dropped` marks, by their position in the dictionary. */
export function withoutWords(words: Words, dropped: Uint8Array): Words {
  const { entries, text } = partsOf(words);
  const keptEntries = new Uint32Array(words.count);
  const keptIds = new Uint32Array(words.count);
  let count = 0;
  for (let i = 0; i < words.count; i++) {
    if (dropped[words.ids[i]!]) continue;
    keptEntries[count] = entries[i]!;
    keptIds[count++] = words.ids[i]!;
  }
  return layOut(keptEntries.subarray(0, count), text, keptIds.subarray(0, count), words.shift);
}

/** A word of a table. The words are in order of length. */
export function wordAt(
  { bytes, count, shift }: Words,
  position: number,
  encoding: 'utf8' | 'latin1' = 'utf8',
): string {
  const table = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const entry = table.readUInt32LE(4 * (WORD_STARTS + position));
  const start = 4 * (WORD_STARTS + count) + ((entry >>> 8) << shift);
  return table.toString(encoding, start, start + (entry & 255) - 1);
}

/** All of a table's words, with a character for each byte. */
export function encodedWords(words: Words): string[] {
  return Array.from({ length: words.count }, (_, position) => wordAt(words, position, 'latin1'));
}

/** The words that are as long as the one at a position: where they start, how many they are, and their bytes with the space. */
export function poolOf(words: Words, position: number): { first: number; count: number; bytes: number } {
  const starts = new Uint32Array(words.bytes.buffer, words.bytes.byteOffset, WORD_STARTS);
  const bytes = partsOf(words).entries[position]! & 255;
  return { first: starts[bytes]!, count: starts[bytes + 1]! - starts[bytes]!, bytes };
}

export function countLengths(words: Words): number {
  let lengths = 0;
  for (let position = 0; position < words.count; lengths++) position += poolOf(words, position).count;
  return lengths;
}
