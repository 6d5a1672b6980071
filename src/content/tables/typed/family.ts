// What is drawn for a family of columns. Most families are one column.
//
// Each row first gets a null pattern, with a bit for each optional column that has a value. It then gets a class of each
// variable, such as the first name, if any column that shows the variable has a value. In `name,email?`, the rows with an email
// and those without count their classes of first names apart. So the bytes of both columns follow from the counts alone.
import { invalidOption } from '../../core/options.js';
import type { ColumnType } from './types.js';

/** Each doubles the family's counters. */
const MAX_OPTIONAL_COLUMNS = 8;

/** Classes that share out some rows: all of a table's, or those that have one null pattern. */
export interface Distribution {
  /** The counter of its first class, from the family's first. A null pattern is its own counter. */
  offset: number;
  /** The null pattern of its rows, unless it is the distribution of the patterns. */
  pattern?: number;
  /** How likely each class is. */
  shares: number[];
  /** The classes, the rarest first. */
  order: number[];
}

/** One draw for each row, which one or more components show. */
export interface Variable {
  weights: number[];
  /** Where its distributions are among the family's. The first of them also names the stream of its values. */
  distributions: number[];
}

/** All of a column but its header and its place. */
export interface ColumnModel extends ColumnType {
  nullShare: number;
  /** For an optional column: its bit in a null pattern. */
  bit?: number;
  /** One for each component. */
  variables: Variable[];
}

/** Families that are alike share one. */
export interface FamilyModel {
  columns: ColumnModel[];
  /** How likely each null pattern is. A family with no optional column has only the pattern 1. */
  patternShares: number[];
  /** The first is that of the null patterns. */
  distributions: Distribution[];
  counters: number;
}

export interface Member {
  type: ColumnType;
  nullShare: number;
  /** The places of the members that it is made from. */
  sources: number[];
}

export function hasValue({ bit }: ColumnModel, pattern: number): boolean {
  return bit === undefined || ((pattern >> bit) & 1) === 1;
}

function patternSharesOf(nullShares: number[]): number[] {
  if (nullShares.length === 0) return [0, 1];
  return nullShares.reduce(
    (shares, nullShare) => [
      ...shares.map((share) => share * nullShare),
      ...shares.map((share) => share * (1 - nullShare)),
    ],
    [1],
  );
}

function columnsOf(members: Member[]): ColumnModel[] {
  const columns: ColumnModel[] = [];
  let bits = 0;
  for (const { type, nullShare, sources } of members) {
    const variables = type.components.map(({ weights }, i): Variable => {
      const fact = type.facts?.[i];
      const source =
        fact && sources.map((place) => columns[place]!).find(({ facts }) => facts!.includes(fact));
      return source ? source.variables[source.facts!.indexOf(fact)]! : { weights, distributions: [] };
    });
    columns.push({ ...type, nullShare, bit: nullShare > 0 ? bits++ : undefined, variables });
  }
  if (bits <= MAX_OPTIONAL_COLUMNS) return columns;
  throw invalidOption(
    `it and the columns that are made from it have ${bits} that may be null, and the most is ${MAX_OPTIONAL_COLUMNS}. Leave out a ?.`,
  );
}

export function familyModelOf(members: Member[]): FamilyModel {
  const columns = columnsOf(members);
  const nullShares = columns.map(({ nullShare }) => nullShare).filter((share) => share > 0);
  const patternShares = patternSharesOf(nullShares);
  const patterns = nullShares.length === 0 ? [1] : [...patternShares.keys()];
  const model: FamilyModel = { columns, patternShares, distributions: [], counters: 0 };
  const add = (weights: number[], pattern?: number): number => {
    const total = weights.reduce((sum, weight) => sum + weight);
    const order = [...weights.keys()].sort((a, b) => weights[a]! - weights[b]!);
    const offset = (model.counters += weights.length) - weights.length;
    return (
      model.distributions.push({ offset, pattern, shares: weights.map((weight) => weight / total), order }) -
      1
    );
  };
  add(patternShares);
  for (const variable of new Set(columns.flatMap(({ variables }) => variables))) {
    const showing = columns.filter(({ variables }) => variables.includes(variable));
    const shown = patterns.filter((pattern) => showing.some((column) => hasValue(column, pattern)));
    variable.distributions = shown.map((pattern) => add(variable.weights, pattern));
  }
  return model;
}
