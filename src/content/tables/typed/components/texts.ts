// Components that are made of a dictionary's words. A text must have a known count of characters, and a known count of bytes in
// every encoding. So a class of texts fixes the class of each of its words, and the kernel draws the words themselves.
// One class of text(12..12) may be words of 4, 3 and 3 letters, such as "calm sea air".
import { quote } from '../../../../errors.js';
import { largest } from '../../../../units/search.js';
import { fractions, keyOf } from '../../../core/key.js';
import { invalidOption } from '../../../core/options.js';
import type { Quirks } from '../../../core/quirks.js';
import type { Dictionary } from '../../../text/dictionary.js';
import { startsAsFormula } from '../../../text/escapes.js';
import { wordAt } from '../../../text/word-table.js';
import { type CellTable, ENTRY_BYTES, type Entry } from './cell-table.js';
import type { Encoding, Component } from './component.js';
import { List, classesOf, groupBy, listOf } from './lists.js';
import type { Range } from './numbers.js';

/** The most that a cell of Excel holds. */
export const MAX_TEXT_CHARACTERS = 32_767;
/** A longer list gives an even sample, so that no request waits for a million words to be sorted. */
const MAX_WORDS = 10_000;
/** How many places in the sequence a text can start at. */
const STARTS = 4096;
/** The classes of one column. Each costs time in every seek, so a wide table's columns share a budget. */
const CLASSES = { usual: 64, max: 256, all: 16_384 };
/** How often a class looks for a start from which it ends on a whole word. */
const TRIES = 16;
const fraction = fractions(keyOf('texts', ''));

function charactersOf(word: string): number {
  return [...word].length;
}

/** A class of texts: `count` words whose classes lie in the sequence from `start` on, and a last word. */
interface Pattern {
  start: number;
  count: number;
  last?: { list: List; index: number };
}

/** The running totals of the words' sizes, each with a space after it. */
function totalsOf(sequence: Uint16Array, sizes: number[]): Uint32Array {
  const totals = new Uint32Array(sequence.length + 1);
  sequence.forEach((index, i) => (totals[i + 1] = totals[i]! + sizes[index]! + 1));
  return totals;
}

/** The words that a dictionary gives to texts. */
class TextSource {
  readonly list: List;
  /** One long run of drawn classes of words, of which every text takes a stretch. */
  private readonly sequence: Uint16Array;
  private readonly characterTotals: Uint32Array;
  private readonly sizes: number[];
  private readonly endings = new Map<number, List>();

  constructor(private readonly words: string[]) {
    this.list = new List(groupBy(words, charactersOf).flatMap((words) => classesOf(words)));
    this.sizes = this.list.classes.map((texts) => charactersOf(texts[0]!));
    const indexes = this.list.classes.flatMap((texts, i) => texts.map(() => i));
    const sequence: number[] = [];
    for (let characters = 0; characters <= MAX_TEXT_CHARACTERS;) {
      const index = indexes[Math.floor(fraction(sequence.length) * indexes.length)]!;
      if (sequence.push(index) > STARTS) characters += this.sizes[index]! + 1;
    }
    this.sequence = Uint16Array.from(sequence);
    this.characterTotals = totalsOf(this.sequence, this.sizes);
  }

  /** One of the classes of texts that have this many characters. `draw` picks it. */
  pattern(characters: number, draw: number): Pattern {
    if (characters === 0) return { start: 0, count: 0 };
    const totals = this.characterTotals;
    for (let tries = 1; ; tries++) {
      const start = Math.floor(fraction(2 ** 32 + draw * TRIES + tries) * STARTS);
      const taken = (count: number): number => totals[start + count]! - totals[start]!;
      const count = largest(
        Math.min(characters / 2, this.sequence.length - start),
        (n) => taken(n) < characters,
      );
      const left = characters - taken(count);
      if (!this.sizes.includes(left) && tries < TRIES) continue;
      const list = this.endingsOf(left);
      let pick = fraction(2 ** 33 + draw) * list.weights.reduce((sum, weight) => sum + weight);
      return {
        start,
        count,
        last: { list, index: list.weights.findIndex((weight) => (pick -= weight) < 0) },
      };
    }
  }

  /** Adds what texts need to the kernel's table. */
  encode(encoding: Encoding, table: CellTable): { words: number; entryOf(pattern: Pattern): Entry } {
    return table.once(this, () => {
      const addressOf = (list: List): number =>
        table.once(list.weights, () => table.addEntries(list.entriesIn(encoding, table)));
      const lengths = this.list.entriesIn(encoding, table).map(({ length }) => length);
      const totals = totalsOf(this.sequence, lengths);
      const sequence = table.add(new Uint8Array(this.sequence.buffer));
      return {
        words: addressOf(this.list),
        entryOf({ start, count, last }) {
          if (!last) return { length: 0 };
          const lastBytes = last.list.entriesIn(encoding, table)[last.index]!.length;
          return {
            length: totals[start + count]! - totals[start]! + lastBytes,
            first: sequence + 2 * start,
            count,
            lastWord: addressOf(last.list) + ENTRY_BYTES * last.index,
          };
        },
      };
    });
  }

  /** The words of so many characters. If there are none, longer ones are cut, or else shorter ones end in dots. */
  private endingsOf(characters: number): List {
    if (!this.endings.has(characters)) {
      const whole = this.list.classes.filter((_, i) => this.sizes[i] === characters);
      const cut = (word: string): string[] => {
        const letters = [...word];
        return letters.length > characters ? [letters.slice(0, characters).join('').replace(/\s$/, '.')] : [];
      };
      const dotted = (word: string): string[] => [word + '.'.repeat(characters - charactersOf(word))];
      const fit = this.sizes.some((size) => size > characters) ? cut : dotted;
      this.endings.set(
        characters,
        whole.length > 0 ? new List(whole) : listOf([...new Set(this.words.flatMap(fit))]),
      );
    }
    return this.endings.get(characters)!;
  }
}

interface Prepared {
  words: string[];
  /** By whether signs are escaped. */
  lists: Map<unknown, List>;
  source?: TextSource;
}

const prepared = new WeakMap<Dictionary, Prepared>();

function preparedOf(dictionary: Dictionary): Prepared {
  if (!prepared.has(dictionary)) {
    const { plain } = dictionary.tables;
    const count = Math.min(plain.count, MAX_WORDS);
    const words = Array.from({ length: count }, (_, i) =>
      wordAt(plain, Math.floor((i * plain.count) / count)),
    );
    prepared.set(dictionary, { words, lists: new Map() });
  }
  return prepared.get(dictionary)!;
}

export function words(dictionary: Dictionary, quirks: Quirks): Component {
  const { words, lists } = preparedOf(dictionary);
  if (!lists.has(quirks.escapedSigns)) lists.set(quirks.escapedSigns, listOf(words, quirks));
  return lists.get(quirks.escapedSigns)!;
}

function textSourceOf(dictionary: Dictionary): TextSource {
  const own = preparedOf(dictionary);
  if (own.source) return own.source;
  // In CSV, such a word would need an apostrophe at a text's start, and nowhere else.
  const inert = own.words.filter((word) => !startsAsFormula(word));
  if (inert.length === 0)
    throw invalidOption(`every word of ${quote(dictionary.name)} starts as a spreadsheet's formula does.`);
  return (own.source = new TextSource(inert));
}

/** Words with spaces between them. A range of more lengths than there are classes gets evenly spaced ones. */
export function texts(dictionary: Dictionary, { min, max }: Range, columnCount: number): Component {
  const source = textSourceOf(dictionary);
  const budget = Math.min(CLASSES.max, Math.floor(CLASSES.all / columnCount));
  const lengths = Math.min(max - min + 1, budget);
  const patterns = Array.from(
    { length: lengths * Math.ceil(Math.min(CLASSES.usual, budget) / lengths) },
    (_, i) => source.pattern(min + Math.floor(((i % lengths) * (max - min)) / Math.max(1, lengths - 1)), i),
  );
  return {
    weights: patterns.map(() => 1),
    signs: `${source.list.signs} `,
    encode(encoding, table) {
      const { words, entryOf } = source.encode(encoding, table);
      return {
        entries: patterns.map(entryOf),
        append: (run, { classes, entries, stream }) => run.appendText(classes, entries, stream, words),
      };
    },
  };
}
