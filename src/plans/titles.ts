import { fractions, keyOf } from '../content/core/key.js';
import { TITLE_WORDS, nounsFor } from './office-words.js';

const { qualifiers, subjects, statuses } = TITLE_WORDS;

export function longestOf(words: readonly string[]): string {
  return words.reduce((longest, word) => (word.length > longest.length ? word : longest));
}

export function longestTitle(extension: string): string {
  return [qualifiers, subjects, nounsFor(extension), statuses].map(longestOf).join(' ');
}

/** Draws two to four different words for a file, by its index. */
export function drawTitles(seed: string): (index: number, extension: string) => string {
  const fraction = fractions(keyOf('titles', seed));
  return (index, extension) => {
    const pick = (words: string[], part: number): string =>
      words[Math.floor(fraction(6 * index + part) * words.length)]!;
    const qualifier = fraction(6 * index + 4) < 0.45 ? `${pick(qualifiers, 0)} ` : '';
    const status = fraction(6 * index + 5) < 0.2 ? ` ${pick(statuses, 3)}` : '';
    return `${qualifier}${pick(subjects, 1)} ${pick(nounsFor(extension), 2)}${status}`;
  };
}
