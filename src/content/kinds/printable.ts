import { blocks } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import { choiceOption, invalidOption, optional, readText } from '../core/options.js';
import type { Piece } from '../core/piece.js';
import { wholeCharacters } from '../core/whole-characters.js';
import type { Kernel } from '../kernels/kernel.js';
import { PLAIN_TEXT, defineKind } from './kind.js';

const BLOCK_BYTES = 4096;
/** A multiple of every UTF-8 width, so that any alphabet can fill a block exactly. */
const WIDE_BLOCK_BYTES = 4092;
const MAX_CHARS_BYTES = 4096;

export function asciiRange(first: number, last: number): Buffer {
  return Buffer.from(Array.from({ length: last - first + 1 }, (_, i) => first + i));
}

const ALPHANUMERIC = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const ALPHABETS = {
  ascii: asciiRange(32, 126).toString(),
  alphanumeric: ALPHANUMERIC,
  password: `!#$%&*+-=?@^_${ALPHANUMERIC}`,
  hex: '0123456789abcdef',
  base64: `+/${ALPHANUMERIC}`,
};

/** Characters of one byte, from an ascending alphabet. */
export function narrow(kernel: Kernel, key: Buffer, alphabet: Buffer, size: number): Piece {
  const render = (to: number): void => kernel.run.characters(to, BLOCK_BYTES, alphabet.length);
  return blocks(kernel, { key, alphabet }, { size, blockBytes: BLOCK_BYTES, render });
}

/** Characters of more than one byte. Near a block's end, only those that let it fill exactly are drawn. */
function wide(kernel: Kernel, key: Buffer, characters: string[]): Piece {
  const widths = Uint8Array.from(characters, (character) => Buffer.byteLength(character));
  const codes = Int32Array.from(characters, (character) => Buffer.from(`${character}\0\0\0`).readInt32LE());
  const fillable = [true];
  for (let room = 1; room <= 12; room++) fillable.push(widths.some((width) => fillable[room - width]));
  const render = (to: number): void => {
    const view = new DataView(kernel.memory.buffer);
    const end = to + WIDE_BLOCK_BYTES;
    // The noise lies past the block, with enough for one-byte characters alone.
    let draw = end + 4;
    kernel.run.noise(draw, 4 * WIDE_BLOCK_BYTES);
    for (let at = to; at < end; draw += 4) {
      let pick = Math.floor((view.getUint32(draw, true) * widths.length) / 2 ** 32);
      while (end - at <= 12 && !fillable[end - at - widths[pick]!]) pick = (pick + 1) % widths.length;
      view.setInt32(at, codes[pick]!, true);
      at += widths[pick]!;
    }
  };
  return blocks(kernel, { key }, { size: Infinity, blockBytes: WIDE_BLOCK_BYTES, render });
}

export const printable = defineKind({
  name: 'printable',
  description: 'Random characters, evenly spread over an alphabet.',
  mediaType: PLAIN_TEXT,
  extensions: [],
  options: {
    alphabet: choiceOption('The characters to draw from.', ALPHABETS),
    chars: optional(
      {
        type: 'text',
        description: 'Your own characters, in place of an alphabet.',
        maxBytes: MAX_CHARS_BYTES,
      },
      (input) => readText(input, MAX_CHARS_BYTES),
    ),
  },
  prepare({ alphabet, chars }, kernel) {
    if (chars !== undefined && alphabet !== ALPHABETS.ascii)
      throw invalidOption('Give alphabet or chars, not both.');
    const characters = [...new Set(chars ?? alphabet)].sort();
    if (characters.length < 2) {
      throw invalidOption('chars: give at least 2 different characters, or use kind=pattern to repeat one.');
    }
    const bytes = Buffer.from(characters.join(''));
    return {
      make(size, seed) {
        const key = keyOf('printable', seed);
        if (bytes.length === characters.length) return narrow(kernel, key, bytes, size);
        return wholeCharacters(wide(kernel, key, characters), size);
      },
    };
  },
});
