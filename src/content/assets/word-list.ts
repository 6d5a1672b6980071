import { UNPRINTABLE, codePointName } from '../options.js';

const MAX_WORDS = 500_000;

/** A Hunspell entry is `word/FLAGS`, then perhaps fields such as `po:noun`. `\/` is a slash in the word. */
function hunspellWord(line: string): string {
  if (/^(#|\s+#|\t.*\S\s+\S)/.test(line)) return '';
  return line
    .trim()
    .replace(/((?<!\\)\/|\t|\s+[a-z]{2}:).*$/, '')
    .replaceAll('\\/', '/');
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
