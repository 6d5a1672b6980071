import { BallastError, quote, within } from '../../../errors.js';
import type { Steps } from '../../../runtime/steps.js';
import { type Option, invalidOption } from '../../core/options.js';
import type { Quirks } from '../../core/quirks.js';
import type { Dictionary } from '../../text/dictionary.js';
import { type ColumnSpec, MAX_SCHEMA_BYTES, columnLabel, readSchema } from './syntax.js';
import { type ColumnType, TYPE_NAMES, type TypeContext, readType } from './types.js';

/** A column's first two counters are for its null cells and for the others. */
export const NULLS = 0;
export const VALUES = 1;

/** Classes that share out some cells: the cells of a column, or those that have a value. */
export interface Distribution {
  /** The counter of its first class, from the column's first. */
  offset: number;
  /** How likely each class is. */
  shares: number[];
  /** The classes, the rarest first. */
  order: number[];
}

/** All of a column but its header and its place. Columns that are alike share one. */
export interface ColumnModel extends ColumnType {
  nullShare: number;
  /** The first tells nulls from values, and each other belongs to a component. */
  distributions: Distribution[];
  counters: number;
}

export interface Column {
  header: string;
  model: ColumnModel;
  /** Where its counters start, among those of the schema. */
  firstCounter: number;
  /** The number of its first distribution, among those of the schema. */
  firstDistribution: number;
}

export interface Schema {
  columns: Column[];
  counters: number;
  distributions: number;
  /** Classes are shared out and shuffled for this many rows at a time. */
  windowRows: number;
  warning?: string;
}

/** A wide table has short windows, so that a seek has few cells to shuffle, and a sheet has room for a whole window. */
const WINDOW = { minRows: 256, maxRows: 4096, cells: 65_536, characters: 4_000_000 };

const EXAMPLES = {
  Payments: 'id,name,email,country,date,amount:decimal',
  Orders:
    'order:id(1000),customer:int(1..5000),placed:timestamp,status:oneOf(paid|paid|sent|returned),total:decimal(1..499.99)',
  People: 'uuid,firstName,lastName,born:date(1950-01-01..2005-12-31),phone?,city,member:bool,note:text?0.3',
};

/** Adds the list of types to a refusal. */
function listingTypes<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof BallastError)) throw error;
    throw invalidOption(`${error.message} The types are: ${TYPE_NAMES.join(', ')}.`);
  }
}

export const schemaOption: Option<ColumnSpec[] | undefined> = {
  info: {
    type: 'text',
    description: `Your own columns, each as header:type. The types are ${TYPE_NAMES.join(', ')}.`,
    maxBytes: MAX_SCHEMA_BYTES,
    examples: EXAMPLES,
  },
  excludes: {
    columns: 'a schema lists all the columns',
    needle: 'every cell of a schema holds a value of its own type',
  },
  parse: (input) => (input === undefined ? undefined : listingTypes(() => readSchema(input))),
};

function distributionOf(weights: number[], offset: number): Distribution {
  const total = weights.reduce((sum, weight) => sum + weight);
  const order = [...weights.keys()].sort((a, b) => weights[a]! - weights[b]!);
  return { offset, shares: weights.map((weight) => weight / total), order };
}

function modelOf({ type, argument, nullShare }: ColumnSpec, context: TypeContext): ColumnModel {
  const columnType = readType(type, argument, context);
  if (columnType.storage.as === 'id' && nullShare > 0)
    throw invalidOption('an id is never null. Leave out the ?.');
  const distributions: Distribution[] = [];
  let counters = 0;
  for (const weights of [
    [nullShare, 1 - nullShare],
    ...columnType.components.map((component) => component.weights),
  ]) {
    distributions.push(distributionOf(weights, counters));
    counters += weights.length;
  }
  return { ...columnType, nullShare, distributions, counters };
}

function windowRowsOf(columns: Column[]): number {
  const characters = columns.reduce((sum, { model }) => sum + (model.maxCharacters ?? 0), 0);
  let rows = WINDOW.maxRows;
  while (
    rows > WINDOW.minRows &&
    (rows * columns.length > WINDOW.cells || rows * characters > WINDOW.characters)
  )
    rows /= 2;
  return rows;
}

/** The one table that every format writes. */
export function* buildSchema(specs: ColumnSpec[], dictionary: Dictionary, quirks: Quirks): Steps<Schema> {
  const models = new Map<string, ColumnModel>();
  const columns: Column[] = [];
  let counters = 0;
  let distributions = 0;
  for (const [i, spec] of specs.entries()) {
    yield;
    const key = `${spec.type}(${spec.argument})?${spec.nullShare}`;
    const read = (): ColumnModel =>
      listingTypes(() => modelOf(spec, { dictionary, columnCount: specs.length, quirks }));
    const model = models.get(key) ?? within(`schema: ${columnLabel(i, spec.header)}`, read);
    models.set(key, model);
    columns.push({ header: spec.header, model, firstCounter: counters, firstDistribution: distributions });
    counters += model.counters;
    distributions += model.distributions.length;
  }
  const isDictionaryIdle =
    dictionary.name !== 'english' && !columns.some(({ model }) => model.usesDictionary);
  return {
    columns,
    counters,
    distributions,
    windowRows: windowRowsOf(columns),
    warning: isDictionaryIdle
      ? `The dictionary ${quote(dictionary.name)} has no effect, because the schema has no word or text column.`
      : undefined,
  };
}
