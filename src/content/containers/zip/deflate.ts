// Deflate with the fixed Huffman codes (RFC 1951, 3.2.6), for small lists in XML. zlib is not used, because its output
// may change with its version, and released bytes may not.
import { crc32 } from 'node:zlib';
import { type Piece, literal } from '../../core/piece.js';

const MIN_MATCH = 3;
const MAX_MATCH = 258;
const WINDOW_BYTES = 32_768;
const HASH_SLOTS = 4096;
const MAX_CANDIDATES = 8;
const END_OF_BLOCK = 256;

class BitWriter {
  readonly bytes: number[] = [];
  private used = 8;

  /** Writes a number, lowest bit first. */
  number(value: number, bits: number): void {
    for (let i = 0; i < bits; i++) this.bit((value >> i) & 1);
  }

  /** Writes a Huffman code, highest bit first. */
  code(value: number, bits: number): void {
    for (let i = bits - 1; i >= 0; i--) this.bit((value >> i) & 1);
  }

  symbol(symbol: number): void {
    if (symbol < 144) this.code(0x30 + symbol, 8);
    else if (symbol < 256) this.code(0x190 + symbol - 144, 9);
    else if (symbol < 280) this.code(symbol - 256, 7);
    else this.code(0xc0 + symbol - 280, 8);
  }

  /** Lengths and distances are coded by their top bits, and the others follow as they are. */
  match(length: number, distance: number): void {
    const longer = length - MIN_MATCH;
    const further = distance - 1;
    const lengthBits = length === MAX_MATCH ? 0 : Math.max(0, 29 - Math.clz32(longer));
    this.symbol(length === MAX_MATCH ? 285 : 257 + 4 * lengthBits + (longer >> lengthBits));
    this.number(longer, lengthBits);
    const distanceBits = Math.max(0, 30 - Math.clz32(further));
    this.code(2 * distanceBits + (further >> distanceBits), 5);
    this.number(further, distanceBits);
  }

  private bit(value: number): void {
    if (this.used === 8) {
      this.bytes.push(0);
      this.used = 0;
    }
    this.bytes[this.bytes.length - 1]! |= value << this.used++;
  }
}

function deflate(input: Buffer): Buffer {
  const out = new BitWriter();
  // Positions are kept plus one, so that 0 means none.
  const newest = new Int32Array(HASH_SLOTS);
  const earlier = new Int32Array(input.length);
  const slotAt = (at: number): number =>
    ((input[at]! * 33 + input[at + 1]!) * 33 + input[at + 2]!) % HASH_SLOTS;
  // The last block, with fixed codes.
  out.number(0b011, 3);
  for (let at = 0; at < input.length;) {
    let length = 1;
    let distance = 0;
    const limit = Math.min(MAX_MATCH, input.length - at);
    let from = limit < MIN_MATCH ? -1 : newest[slotAt(at)]! - 1;
    for (let tries = 0; tries < MAX_CANDIDATES && from >= 0 && at - from <= WINDOW_BYTES; tries++) {
      let same = 0;
      while (same < limit && input[from + same] === input[at + same]) same++;
      if (same >= MIN_MATCH && same > length) {
        length = same;
        distance = at - from;
      }
      from = earlier[from]! - 1;
    }
    if (distance === 0) out.symbol(input[at]!);
    else out.match(length, distance);
    for (const end = at + length; at < end; at++) {
      if (at + MIN_MATCH > input.length) continue;
      const slot = slotAt(at);
      earlier[at] = newest[slot]!;
      newest[slot] = at + 1;
    }
  }
  out.symbol(END_OF_BLOCK);
  return Buffer.from(out.bytes);
}

/** The fields of a ZIP entry that holds these bytes deflated. */
export function deflated(bytes: Buffer): { body: Piece; inflated: { bytes: number; crc: number } } {
  return { body: literal(deflate(bytes)), inflated: { bytes: bytes.length, crc: crc32(bytes) } };
}
