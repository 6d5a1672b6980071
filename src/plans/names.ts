import words from '@nkzw/safe-word-list';
import { fractions, keyOf, scramble, unscramble } from '../content/core/key.js';
import { BallastError, quote } from '../errors.js';
import { digitsOf } from '../units/digits.js';
import { sizeLabel } from '../units/size.js';
import type { Group, ResolvedSpec } from './groups.js';
import { drawTitles, longestOf, longestTitle } from './titles.js';

const DEFAULT_NAME = 'file-{index}.{ext}';
const LONGEST_WORD = longestOf(words);

type Field = (index: number, bytes: number, group: Group) => string;

/** Names that are a fixed text, then the index in so many digits or more, and then anything. */
export interface Numbering {
  lead: string;
  width: number;
  /** Whether a rename puts its mark before the index, as in `part-v2.007`. */
  isRenamedInLead: boolean;
}

export interface Names {
  numbering: Numbering | undefined;
  showsSize: boolean;
  /** Whether the template gives every file a name of its own, whatever the plan. */
  isUnique: boolean;
  nameOf: Field;
  /** What `{index}` stands for. */
  indexOf(index: number): string;
  /** Where names are unique: the few indexes whose files might have this name, in any letter case. */
  indexesIn(name: string): number[];
  /** A name that is as long as any in the group. */
  longestIn(group: Group): string;
}

function hex(value: number): string {
  return (value >>> 16).toString(16).padStart(4, '0') + (value & 0xffff).toString(16).padStart(4, '0');
}

/** A name without its extension. No rename changes it. */
export function stemOf(name: string): string {
  return name.lastIndexOf('.') > 0 ? name.slice(0, name.lastIndexOf('.')) : name;
}

/** The name of a file that has been renamed so many times. */
export function renamed(name: string, times: number): string {
  if (times === 0) return name;
  const stem = stemOf(name);
  return `${stem}${name.includes(' ') ? ' ' : '-'}v${times + 1}${name.slice(stem.length)}`;
}

/** A name with its first letter from a to z in the other case. */
export function recased(name: string): string {
  return name.replace(/[a-z]/i, (letter) => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase()));
}

/** Reads the name template of a plan that starts with `firstTotal` files, and has `total` indexes. */
export function namesOf({ spec, seed, indexWidth }: ResolvedSpec, firstTotal: number, total: number): Names {
  const { name: template = DEFAULT_NAME, prefix = '', units } = spec;
  const key = keyOf('names', seed);
  const fraction = fractions(key);
  const salt = key.readInt32LE(16);
  const width = indexWidth ?? String(firstTotal).length;
  const titleOf = drawTitles(seed);
  const indexOf = (index: number): string => digitsOf(index + 1).padStart(width, '0');
  const fields: Record<string, Field> = {
    '{index}': indexOf,
    '{size}': (_, bytes) => sizeLabel(bytes, units),
    // The first half is a bijection of the index, so no two files draw the same.
    '{random}': (index) => hex(scramble(index ^ salt)) + hex(Math.floor(fraction(2 * index) * 2 ** 32)),
    '{word}': (index) => words[Math.floor(fraction(2 * index + 1) * words.length)]!,
    '{title}': (index, _, group) => titleOf(index, group.extension),
    '{ext}': (_, __, group) => group.extension,
  };
  // A file that a later generation adds may have more digits.
  const maxWidth = Math.max(width, String(total).length);
  const digitRuns = new RegExp(`\\d{${width},}`, 'g');
  const pieces = template.split(/(\{[^{}]*\})/);
  const hasIndex = pieces.includes('{index}');
  const parts = pieces.map((piece, i): Field => {
    if (i % 2 === 0) return () => piece;
    if (piece in fields) return fields[piece]!;
    throw new BallastError(
      'invalid_path',
      `name: ${quote(piece)} is not one of ${Object.keys(fields).join(', ')}.`,
    );
  });
  const lead = prefix + pieces[0]!;
  const isRenamedInLead = lead.lastIndexOf('.') > 0 && !pieces.slice(1).join('').includes('.');
  return {
    numbering: pieces[1] === '{index}' ? { lead, width, isRenamedInLead } : undefined,
    showsSize: pieces.includes('{size}'),
    isUnique: hasIndex || pieces.includes('{random}'),
    nameOf: (index, bytes, group) => parts.reduce((name, part) => name + part(index, bytes, group), prefix),
    indexOf,
    indexesIn(name) {
      if (!hasIndex) {
        const drawn = [...name.matchAll(/(?=([\da-f]{8})[\da-f]{8})/gi)];
        return drawn.map(([, digits]) => (unscramble(parseInt(digits!, 16)) ^ salt) >>> 0);
      }
      const indexes: number[] = [];
      for (const digits of name.match(digitRuns) ?? []) {
        for (let length = width; length <= maxWidth; length++) {
          for (let at = 0; at + length <= digits.length; at++)
            indexes.push(Number(digits.slice(at, at + length)) - 1);
        }
      }
      return indexes;
    },
    longestIn(group) {
      const size = group.minBytes === group.maxBytes ? group.label : `${group.maxBytes}B`;
      const longest = new Map([
        ['{word}', LONGEST_WORD],
        ['{size}', size],
        ['{title}', longestTitle(group.extension)],
        ['{index}', '0'.repeat(maxWidth)],
      ]);
      return prefix + pieces.map((piece, i) => longest.get(piece) ?? parts[i]!(0, 0, group)).join('');
    },
  };
}
