import { type Piece, concat, slice } from './piece.js';

/** The first `size` bytes of endless UTF-8 text, with spaces in place of a character that would be cut. */
export function wholeCharacters(text: Piece, size: number): Piece {
  const byte = new Uint8Array(1);
  let end = size;
  for (; end > 0; end--) {
    text.fill(byte, end);
    if ((byte[0]! & 0xc0) !== 0x80) break;
  }
  return concat([slice(text, 0, end), ' '.repeat(size - end)]);
}
