// The ways to spoil a row. Each keeps the row's length, and works on any row of a column that suits it.
import type { ColumnModel } from '../family.js';
import type { Defect } from './options.js';
import { type RowSyntax, type Span, replaced, unquoted } from './syntaxes.js';

/** A row that is about to be spoilt, with a character for each byte. */
export interface Victim {
  syntax: RowSyntax;
  row: string;
  cells: Span[];
  column: number;
  model: ColumnModel;
  /** A coin toss, for a defect that has two forms. */
  isHeads: boolean;
  /** For a duplicate: the cell of an earlier row, which has the same length. */
  earlier?: string;
}

interface Spoiler {
  /** What a schema needs for it. */
  needs: string;
  suits(model: ColumnModel): boolean;
  spoil(victim: Victim): string;
}

const LETTERS = [...'xzqjkwyvXZQJKWYV_~^'];

function isTime({ storage }: ColumnModel): boolean {
  return storage.as === 'date' || storage.as === 'timestamp';
}

/** Whether it always has a value, of at least one character. */
function isFilled({ nullShare, mayBeEmpty }: ColumnModel): boolean {
  return nullShare === 0 && !mayBeEmpty;
}

/** A character that no choice is made of alone. */
function strangerTo({ choices }: ColumnModel): string | undefined {
  return choices && LETTERS.find((letter) => choices.every((choice) => choice.replaceAll(letter, '') !== ''));
}

/** Spoils one cell. `change` is given what lies between its quotes, if it has any. */
function inCell(change: (inner: string, quote: string, victim: Victim) => string): Spoiler['spoil'] {
  return (victim) => {
    const { start, end } = victim.cells[victim.column]!;
    const [quote, inner] = unquoted(victim.row.slice(start, end));
    return replaced(victim.row, start, change(inner, quote, victim));
  };
}

function startingWith(character: string, inner: string, { syntax }: Victim): string {
  return inner.replace(syntax.firstCharacter, (first) => character.padEnd(first.length, 'x'));
}

export const SPOILERS: Record<Defect, Spoiler> = {
  type: {
    needs: 'a number, a date or a timestamp',
    suits: (model) =>
      isFilled(model) && (isTime(model) || ['id', 'integer', 'decimal'].includes(model.storage.as)),
    spoil: inCell((inner, quote, { syntax }) =>
      quote ? quote + inner.replace(/\d/, 'x') + quote : syntax.notANumber(inner),
    ),
  },
  range: {
    needs: 'a date, a timestamp or a oneOf',
    suits: (model) => isFilled(model) && (isTime(model) || strangerTo(model) !== undefined),
    spoil: inCell(
      (inner, quote, { model }) =>
        quote + (isTime(model) ? replaced(inner, 5, '13') : strangerTo(model)!.repeat(inner.length)) + quote,
    ),
  },
  duplicate: {
    needs: 'an id, a uuid or an email',
    suits: (model) => isFilled(model) && model.isDistinct === true,
    spoil: inCell((_, __, { earlier }) => earlier!),
  },
  columns: {
    needs: 'a column',
    suits: () => true,
    spoil: ({ syntax, row, cells, column, isHeads }) => syntax.miscounted(row, cells, column, isHeads),
  },
  quote: {
    needs: 'a column',
    suits: isFilled,
    spoil: inCell((inner, quote, victim) => (quote ? `${quote}${inner}x` : startingWith('"', inner, victim))),
  },
  encoding: {
    needs: 'a column of text',
    suits: (model) => isFilled(model) && model.storage.as === 'string',
    spoil: inCell((inner, quote, victim) => quote + startingWith('\xff', inner, victim) + quote),
  },
};
