import { quote } from '../../errors.js';
import { invalidOption, optional, readText } from '../core/options.js';
import type { Piece } from '../core/piece.js';
import { wholeCharacters } from '../core/whole-characters.js';
import { BINARY, defineKind } from './kind.js';

const MAX_BYTES = 4096;

function repeated(unit: Buffer, size: number): Piece {
  const twice = Buffer.concat([unit, unit]);
  return {
    size,
    fill(target, offset) {
      const phase = offset % unit.length;
      Buffer.from(target.buffer, target.byteOffset, target.length).fill(
        twice.subarray(phase, phase + unit.length),
      );
    },
  };
}

function readHex(input: string): string {
  const digits = input.replace(/\b0x|[\s:-]/gi, '').toLowerCase();
  if (!/^([0-9a-f]{2})+$/.test(digits) || digits.length > 2 * MAX_BYTES) {
    throw invalidOption(`${quote(input)} is not 1 to ${MAX_BYTES} pairs of hex digits, such as deadbeef.`);
  }
  return digits;
}

export const pattern = defineKind({
  name: 'pattern',
  description: 'Your text or bytes, repeated without a seam.',
  mediaType: BINARY,
  extensions: [],
  ignoresSeed: true,
  options: {
    text: optional(
      { type: 'text', description: 'The text to repeat.', default: '.', maxBytes: MAX_BYTES },
      (input) => readText(input, MAX_BYTES),
    ),
    hex: optional({ type: 'text', description: 'The bytes to repeat, in hex, in place of text.' }, readHex),
  },
  prepare({ text, hex }) {
    if (hex === undefined) {
      const endless = repeated(Buffer.from(text ?? '.'), Infinity);
      return { make: (size) => wholeCharacters(endless, size) };
    }
    if (text !== undefined) throw invalidOption('Give text or hex, not both.');
    return { make: (size) => repeated(Buffer.from(hex, 'hex'), size) };
  },
});
