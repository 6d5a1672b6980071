import words from '@nkzw/safe-word-list';
import { fractions, keyOf, scramble, unscramble } from '../content/key.js';
import { BallastError, quote } from '../errors.js';
import { digitsOf } from '../units/digits.js';
import { sizeLabel } from '../units/size.js';
import type { Group, ResolvedSpec } from './groups.js';

const DEFAULT_NAME = 'file-{index}.{ext}';
const LONGEST_WORD = words.reduce((longest, word) => (word.length > longest.length ? word : longest));

type Field = (index: number, bytes: number, group: Group) => string;

export interface Names {
  /** Whether the template gives every file a name of its own, whatever the plan. */
  isUnique: boolean;
  nameOf: Field;
  /** What `{index}` stands for. */
  indexOf(index: number): string;
  /** The indexes of the files that might have a name. If names are unique, they are few. */
  indexesIn(name: string): number[];
  /** A name that is as long as any in the group. */
  longestIn(group: Group): string;
}

function hex(value: number): string {
  return (value >>> 16).toString(16).padStart(4, '0') + (value & 0xffff).toString(16).padStart(4, '0');
}

/** Reads the name template of a plan that has `total` files. */
export function namesOf({ spec, seed, indexWidth }: ResolvedSpec, total: number): Names {
  const { name: template = DEFAULT_NAME, prefix = '', units } = spec;
  const key = keyOf('names', seed);
  const [fraction, salt, width] = [fractions(key), key.readInt32LE(16), indexWidth ?? String(total).length];
  const indexOf = (index: number): string => digitsOf(index + 1).padStart(width, '0');
  const fields: Record<string, Field> = {
    '{index}': indexOf,
    '{size}': (_, bytes) => sizeLabel(bytes, units),
    // The first half is a bijection of the index, so no two files draw the same.
    '{random}': (index) => hex(scramble(index ^ salt)) + hex(Math.floor(fraction(2 * index) * 2 ** 32)),
    '{word}': (index) => words[Math.floor(fraction(2 * index + 1) * words.length)]!,
    '{ext}': (_, __, group) => group.extension,
  };
  const indexes = new RegExp(`(?=(\\d{${width}}))`, 'g');
  const pieces = template.split(/(\{[^{}]*\})/);
  const parts = pieces.map((piece, i): Field => {
    if (i % 2 === 0) return () => piece;
    if (piece in fields) return fields[piece]!;
    throw new BallastError(
      'invalid_path',
      `name: ${quote(piece)} is not one of ${Object.keys(fields).join(', ')}.`,
    );
  });
  return {
    isUnique: pieces.includes('{index}') || pieces.includes('{random}'),
    nameOf: (index, bytes, group) => parts.reduce((name, part) => name + part(index, bytes, group), prefix),
    indexOf,
    indexesIn(name) {
      const matches = (pattern: RegExp): string[] => [...name.matchAll(pattern)].map((match) => match[1]!);
      if (pieces.includes('{index}')) return matches(indexes).map((digits) => Number(digits) - 1);
      if (!pieces.includes('{random}')) return [...Array(total).keys()];
      return matches(/(?=([\da-f]{8})[\da-f]{8})/g).map(
        (digits) => (unscramble(parseInt(digits, 16)) ^ salt) >>> 0,
      );
    },
    longestIn(group) {
      const size = group.minBytes === group.maxBytes ? group.label : `${group.maxBytes}B`;
      const longest = new Map([
        ['{word}', LONGEST_WORD],
        ['{size}', size],
      ]);
      return prefix + pieces.map((piece, i) => longest.get(piece) ?? parts[i]!(0, 0, group)).join('');
    },
  };
}
