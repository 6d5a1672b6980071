import { UNPRINTABLE, codePointName } from '../core/options.js';

const MAX_WORDS = 1_000_000;

/** How much of a list's lines is taken for its words. Only earlier revisions read more than `words`. */
export type ListReading = 'words' | 'withNumbers' | 'withNotes';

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

/** A Hunspell file starts with its count of entries. A .dic without one is a plain list, as Word keeps them. */
function countLineOf(lines: string[], isDic: boolean): number | undefined {
  const at = isDic ? lines.findIndex((line) => line.trim() !== '') : -1;
  return /^\s*\d+\s*($|[#\t])/.test(lines[at] ?? '') ? at : undefined;
}

const NUMBER = String.raw`"?\d+(?:\.\d+)?(?:e[+-]?\d+)?[.%]?"?`;
const SEPARATOR = String.raw`[\t ,;]+`;
/** Neither may take the whole of a line, which a list of numbers would lose. */
const NUMBER_BEFORE = new RegExp(`^(?:${NUMBER}${SEPARATOR})+(?=.*[^\\d\\s.,;"])`, 'i');
const NUMBER_AFTER = new RegExp(`(?<=[^\\s,;])(?:${SEPARATOR}${NUMBER})+[,;]*$`, 'i');
/** No list has longer lines, and the patterns would be slow on them. */
const MAX_LINE_LENGTH = 1000;

/** A list of ranks, counts or dice rolls without them, and without its header. Every line keeps its number. */
function withoutNumbers(text: string): string {
  const given = text.split('\n').map((line) => line.trim());
  const first = given.findIndex((line) => line !== '');
  const hasTwoEntries = given.filter((line) => line !== '').length > 2;
  let lines = given;
  for (const number of [NUMBER_BEFORE, NUMBER_AFTER]) {
    const has = (line: string): boolean =>
      line.length < MAX_LINE_LENGTH && /[^\d\s.,;"]/.test(line) && number.test(line);
    if (lines.every((line, i) => line === '' || has(line) || (i === first && hasTwoEntries)))
      lines = lines.map((line) => (has(line) ? line.replace(number, '') : ''));
  }
  // A spreadsheet puts some fields in quotes.
  const unquoted = (line: string): string => /^"(.*)"$/.exec(line)?.[1]!.replaceAll('""', '"') ?? line;
  return lines === given ? text : lines.map(unquoted).join('\n');
}

/** What is left of a list's text in each reading. */
export function readingsOf(text: string, isDic: boolean): [ListReading, string][] {
  const plain = withoutNotes(text);
  const hasNumbers = /\d/.test(plain) && countLineOf(plain.split('\n'), isDic) === undefined;
  return [
    ['words', hasNumbers ? withoutNumbers(plain) : plain],
    ['withNumbers', plain],
    ['withNotes', text],
  ];
}

/** The distinct words of a list, sorted, so that any saving of the same words gives the same content. */
export function readWordList(text: string, isDic: boolean): string[] {
  const lines = text.split('\n');
  const countAt = countLineOf(lines, isDic);
  const isHunspell = countAt !== undefined;
  const words = new Set<string>();
  lines.forEach((line, i) => {
    if (i === countAt) return;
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
