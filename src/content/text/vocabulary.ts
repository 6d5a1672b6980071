import { quote } from '../../errors.js';
import { invalidOption, lineOption } from '../core/options.js';
import { type Dictionary, type Format, fold } from './dictionary.js';
import { MAX_PDF_EXTRAS } from './escapes.js';
import { type Words, withoutWords } from './word-table.js';

export const MAX_NEEDLE_BYTES = 128;

export const needleOption = lineOption(
  'A search term that is planted exactly once, at the end of the text.',
  MAX_NEEDLE_BYTES,
);

/** The most memory that the words of content with these options take. A needle needs copies of the list. */
export function vocabularyMemoryBytes({
  dictionary,
  needle,
}: {
  dictionary?: Dictionary;
  needle?: string;
}): number {
  return needle !== undefined && dictionary ? 3 * dictionary.tables.plain.bytes.length : 0;
}

/** In a job, each file may have a needle of its own, and they often share their longest word. */
let last: { words: Words; term: string; kept: Words } | undefined;

/** Marks the words that hold `term`, and counts them. */
function wordsHolding(
  { folded, foldedEnds }: Dictionary,
  term: string,
): { marks: Uint8Array; count: number } {
  const marks = new Uint8Array(foldedEnds.length);
  let count = 0;
  for (let id = 0, at = folded.indexOf(term); at >= 0; at = folded.indexOf(term, foldedEnds[id])) {
    while (foldedEnds[id]! <= at) id++;
    marks[id] = 1;
    count++;
  }
  return { marks, count };
}

/**
 * The words that content is made of. With a needle, words that hold the needle's longest word are left
 * out, so that it cannot come about by chance, in any letter case.
 */
export function vocabulary(dictionary: Dictionary, format: Format, needle?: string): Words {
  const words = dictionary.tables[format];
  if (!words) {
    throw invalidOption(
      `dictionary: pdf can show ${MAX_PDF_EXTRAS} different characters besides ASCII, and ${quote(dictionary.name)} has more. Use docx or pptx.`,
    );
  }
  if (needle === undefined) return words;
  const term = fold(needle)
    .split(/[ .]/)
    .reduce((longest, word) => (word.length > longest.length ? word : longest));
  if (last?.words === words && last.term === term) return last.kept;
  const { marks, count } =
    term === '' ? { marks: undefined, count: Infinity } : wordsHolding(dictionary, term);
  if (!marks || count > words.count / 2 || words.count - count < 2) {
    throw invalidOption(
      `needle: ${quote(needle)} is too common in the text to occur only once. Use a longer one.`,
    );
  }
  last = { words, term, kept: count === 0 ? words : withoutWords(words, marks) };
  return last.kept;
}
