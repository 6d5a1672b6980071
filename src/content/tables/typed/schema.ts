import { BallastError, quote, within } from '../../../errors.js';
import type { Steps } from '../../../runtime/steps.js';
import { type Option, invalidOption } from '../../core/options.js';
import type { Quirks } from '../../core/quirks.js';
import type { Dictionary } from '../../text/dictionary.js';
import { type ColumnModel, type FamilyModel, type Member, familyModelOf } from './family.js';
import { type Link, type TypedSpec, familiesOf } from './links.js';
import { type ColumnSpec, MAX_SCHEMA_BYTES, columnLabel, readSchema } from './syntax.js';
import { TYPE_NAMES, typeNameOf } from './type-names.js';
import { TYPES, type TypeContext } from './types.js';

/** A column, or several that are made from each other. */
export interface Family {
  model: FamilyModel;
  /** Where its counters and its distributions start, among those of the schema. */
  firstCounter: number;
  firstDistribution: number;
}

export interface Column {
  header: string;
  model: ColumnModel;
  family: Family;
}

export interface Schema {
  columns: Column[];
  families: Family[];
  counters: number;
  distributions: number;
  /** Classes are shared out and shuffled for this many rows at a time. */
  windowRows: number;
  warning?: string;
}

/** More than 1,000 columns of any one type have. Only many families with many optional columns can pass it. */
const MAX_COUNTERS = 80_000;
/** A column's own stream lies this far from any other. */
const STREAM_STEP = 2 ** 20;
/** A wide table has short windows, so that a seek has few cells to shuffle, and a sheet has room for a whole window. */
const WINDOW = { minRows: 256, maxRows: 4096, cells: 65_536, characters: 4_000_000 };

const EXAMPLES = {
  Customers:
    'id,name,email,company,street,postcode,city,country,countryCode,created:timestamp,updated:after(created)',
  Orders:
    'order:id(1000),customer:int(1..5000),sku:pattern(AA-####),placed:date,status:oneOf(paid*80|sent*15|returned*5),total:decimal(1..499.99)',
  People: 'uuid,firstName,lastName,email?,born:date(1950-01-01..2005-12-31),phone?,member:bool,note:text?0.3',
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

type TableContext = Pick<TypeContext, 'dictionary' | 'columnCount' | 'quirks'>;

function inColumn<T>(specs: ColumnSpec[], column: number, work: () => T): T {
  return within(`schema: ${columnLabel(column, specs[column]!.header)}`, () => listingTypes(work));
}

function modelOf(specs: TypedSpec[], links: Link[], context: TableContext): FamilyModel {
  const members: Member[] = [];
  for (const [place, { column, sources }] of links.entries()) {
    const { type: name, argument, nullShare } = specs[column]!;
    const type = inColumn(specs, column, () => {
      if (name === 'id' && nullShare > 0) throw invalidOption('an id is never null. Leave out the ?.');
      return TYPES[name](argument, {
        ...context,
        sources: sources.map((source) => members[source]!.type),
        isLinked: links.length > 1,
        ownStream: STREAM_STEP * place,
      });
    });
    members.push({ type, nullShare, sources });
  }
  return inColumn(specs, links[0]!.column, () => familyModelOf(members));
}

/** The same for families that differ only in their headers. */
function keyOf(specs: TypedSpec[], links: Link[]): string {
  return JSON.stringify(
    links.map(({ column, sources }) => {
      const { type, argument, nullShare } = specs[column]!;
      return [type, type === 'after' ? '' : argument, nullShare, sources];
    }),
  );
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
export function* buildSchema(given: ColumnSpec[], dictionary: Dictionary, quirks: Quirks): Steps<Schema> {
  const specs = given.map((spec, i) => ({ ...spec, type: inColumn(given, i, () => typeNameOf(spec.type)) }));
  const models = new Map<string, FamilyModel>();
  const columns: Column[] = [];
  const families: Family[] = [];
  let counters = 0;
  let distributions = 0;
  yield;
  for (const links of familiesOf(specs, quirks)) {
    yield;
    const key = keyOf(specs, links);
    const model = models.get(key) ?? modelOf(specs, links, { dictionary, columnCount: specs.length, quirks });
    models.set(key, model);
    const family = { model, firstCounter: counters, firstDistribution: distributions };
    families.push(family);
    links.forEach(
      ({ column }, i) =>
        (columns[column] = { header: specs[column]!.header, model: model.columns[i]!, family }),
    );
    counters += model.counters;
    distributions += model.distributions.length;
    if (counters > MAX_COUNTERS && links.length > 1)
      throw invalidOption(
        'schema: too many of the columns that are made from others may be null. Leave out some ?.',
      );
  }
  const isDictionaryIdle =
    dictionary.name !== 'english' && !columns.some(({ model }) => model.usesDictionary);
  return {
    columns,
    families,
    counters,
    distributions,
    windowRows: windowRowsOf(columns),
    warning: isDictionaryIdle
      ? `The dictionary ${quote(dictionary.name)} has no effect, because the schema has no word or text column.`
      : undefined,
  };
}
