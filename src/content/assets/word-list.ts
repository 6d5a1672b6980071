import { UNPRINTABLE, codePointName } from '../core/options.js';

const MAX_WORDS = 1_000_000;

/** How much of a list's lines is taken for its words. Only earlier revisions read more than `words`. */
export type ListReading = 'words' | 'withNotes';

/** A Hunspell entry is `word/FLAGS`, then perhaps fields such as `po:noun`. `\/` is a slash in the word. */
function hunspellWord(line: string): string {
  if (/^(#|\s+#|\t.*\S\s+\S)/.test(line)) return '';
  return line
    .trim()
    .replace(/((?<!\\)\/|\t|\s+[a-z]{2}:).*$/, '')
    .replaceAll('\\/', '/');
}

/**
 * A list without its `#` comments, and without the counts of a `word<TAB>count` list. Where most lines start with `#`,
 * as in a list of hashtags, only a `#` before a space starts a comment. Every line keeps its number.
 */
function withoutNotes(text: string): string {
  if (!/[#\t]/.test(text)) return text;
  const isMostOf = (lines: string[], pattern: RegExp): boolean => {
    const filled = lines.filter((line) => line.trim() !== '');
    return filled.filter((line) => pattern.test(line)).length > filled.length / 2;
  };
  let lines = text.split('\n');
  const comment = isMostOf(lines, /^\s*#+[^\s#]/) ? /(^|\s)#+(\s.*|$)/ : /^\s*#.*|\s#+\s.*/;
  lines = lines.map((line) => line.replace(comment, ''));
  const counts = /(?<=\S) *(\t *\d[\d.,e-]* *)+\s*$/;
  if (!isMostOf(lines, counts)) return lines.join('\n');
  const first = lines.findIndex((line) => line.trim() !== '');
  // A first line with columns but no count is their heading.
  if (/\S\s*\t\s*\S/.test(lines[first]!) && !counts.test(lines[first]!)) lines[first] = '';
  return lines.map((line) => line.replace(counts, '')).join('\n');
}

/** What is left of a list's text in each reading. */
export function readingsOf(text: string): [ListReading, string][] {
  return [
    ['words', withoutNotes(text)],
    ['withNotes', text],
  ];
}

/** The distinct words of a list, sorted, so that any saving of the same words gives the same content. */
export function readWordList(text: string, isDic: boolean): string[] {
  const lines = text.split('\n');
  // A Hunspell file starts with its count of entries. A .dic without one is a plain list, as Word keeps them.
  const countAt = isDic ? lines.findIndex((line) => line.trim() !== '') : -1;
  const isHunspell = /^\s*\d+\s*($|[#\t])/.test(lines[countAt] ?? '');
  const words = new Set<string>();
  lines.forEach((line, i) => {
    if (isHunspell && i === countAt) return;
    const word = (isHunspell ? hunspellWord(line) : line).replace(/[\s\u200b]+/g, ' ').trim();
    const control = UNPRINTABLE.exec(word) ?? /\ufffd|\p{Surrogate}/u.exec(word);
    if (control) {
      throw new Error(
        `line ${i + 1} holds ${codePointName(control[0])}, which is not text. Save it as UTF-8, one word on each line.`,
      );
    }
    if (word !== '') words.add(word.normalize('NFC'));
  });
  if (words.size < 2 || words.size > MAX_WORDS) {
    throw new Error(
      `it has ${words.size} distinct words, and a list needs 2 to ${MAX_WORDS}, one on each line.`,
    );
  }
  return [...words].sort();
}
