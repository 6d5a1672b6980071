import type { WordTable } from '../kernels/kernel.js';

/** An entry has 8 bits for a length, which must also cover a JSON key's quotes and punctuation. */
export const MAX_ENCODED_WORD_BYTES = 240;
/** An entry has 24 bits for an offset. */
export const MAX_TABLE_TEXT_BYTES = 2 ** 24;

const STARTS = 257;

/** A word table, and for each of its words the position in the dictionary that it came from. */
export interface Words extends WordTable {
  ids: Uint32Array;
}

/** Lays out entries that are sorted by length, and their text, as kernels/assembly/words.ts reads them. */
function layOut(entries: Uint32Array, text: Uint8Array, ids: Uint32Array): Words {
  const count = entries.length;
  const bytes = new Uint8Array(4 * (STARTS + count) + text.length);
  const numbers = new Uint32Array(bytes.buffer, 0, STARTS + count);
  numbers.set(entries, STARTS);
  bytes.set(text, 4 * numbers.length);
  let totalBytes = 0;
  for (let length = 0, at = 0; length < STARTS; length++) {
    numbers[length] = at;
    for (; at < count && (entries[at]! & 255) === length; at++) totalBytes += length;
  }
  const mean = Math.round(totalBytes / count);
  return { bytes, count, ids, typicalLength: entries[numbers[mean + 1]! - 1]! & 255 };
}

function partsOf({ bytes, count }: Words): { entries: Uint32Array; text: Uint8Array } {
  return {
    entries: new Uint32Array(bytes.buffer, bytes.byteOffset + 4 * STARTS, count),
    text: bytes.subarray(4 * (STARTS + count)),
  };
}

/** Builds the table for words that have been encoded, each followed by a line feed. */
export function buildWords(lines: Buffer): Words {
  const listed: number[] = [];
  const text = Buffer.from(lines);
  for (let start = 0, at = 0; at < text.length; at++) {
    if (text[at] !== 0x0a) continue;
    text[at] = 0x20;
    listed.push(start * 256 + (at + 1 - start));
    start = at + 1;
  }
  const order = Float64Array.from(listed, (entry, id) => (entry & 255) * 2 ** 32 + id).sort();
  const ids = Uint32Array.from(order, (key) => key % 2 ** 32);
  return layOut(
    ids.map((id) => listed[id]!),
    text,
    ids,
  );
}

/** The same table without the words that `dropped` marks, by their position in the dictionary. */
export function withoutWords(words: Words, dropped: Uint8Array): Words {
  const { entries, text } = partsOf(words);
  const [keptEntries, keptIds] = [new Uint32Array(words.count), new Uint32Array(words.count)];
  let count = 0;
  for (let i = 0; i < words.count; i++) {
    if (dropped[words.ids[i]!]) continue;
    keptEntries[count] = entries[i]!;
    keptIds[count++] = words.ids[i]!;
  }
  return layOut(keptEntries.subarray(0, count), text, keptIds.subarray(0, count));
}

/** A word of a table that holds UTF-8. The words are in order of length. */
export function wordAt(words: Words, position: number): string {
  const { entries, text } = partsOf(words);
  const entry = entries[position]!;
  return Buffer.from(text.buffer, text.byteOffset + (entry >>> 8), (entry & 255) - 1).toString();
}
