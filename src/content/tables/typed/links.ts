// Which columns are made from which. An email is made from a name, a country's code from the country, and `after` from the
// column that it names. Columns that are linked, directly or through others, are a family.
import { quote, within } from '../../../errors.js';
import { invalidOption } from '../../core/options.js';
import type { Quirks } from '../../core/quirks.js';
import { type ColumnSpec, MAX_VALUE_BYTES, columnLabel, readValue } from './syntax.js';
import type { TypeName } from './type-names.js';

export type TypedSpec = ColumnSpec & { type: TypeName };

/** A column of a family. `sources` are places in the family, all before its own. */
export interface Link {
  column: number;
  sources: number[];
}

/** The nearest column of one of these types before a column, or else after it. */
function nearest(specs: TypedSpec[], column: number, ...types: TypeName[]): number[] {
  const before = specs.findLastIndex(({ type }, i) => i < column && types.includes(type));
  const found = before >= 0 ? before : specs.findIndex(({ type }) => types.includes(type));
  return found >= 0 ? [found] : [];
}

function namedTime(specs: TypedSpec[], argument: string): number {
  const isTime = ({ type }: TypedSpec): boolean => ['date', 'timestamp', 'after'].includes(type);
  const header = argument && readValue(argument, MAX_VALUE_BYTES);
  const found = specs.findIndex((spec) => spec.header === header && isTime(spec));
  if (found >= 0) return found;
  const example = specs.find(({ type }) => type === 'date' || type === 'timestamp')?.header;
  const cure =
    example === undefined
      ? 'Add one, as in created:date,updated:after(created)'
      : `Name one, such as ${quote(example)}`;
  throw invalidOption(`${quote(header)} is not the header of a date or timestamp column. ${cure}.`);
}

function sourcesOf(specs: TypedSpec[], column: number, { looseTypes }: Quirks): number[] {
  const { type, argument } = specs[column]!;
  if (type === 'after') return [namedTime(specs, argument)];
  if (type === 'countryCode') return nearest(specs, column, 'country');
  if (type !== 'email' || looseTypes) return [];
  const name = nearest(specs, column, 'name', 'firstName', 'lastName');
  if (name.length === 0 || specs[name[0]!]!.type === 'name') return name;
  return [...nearest(specs, column, 'firstName'), ...nearest(specs, column, 'lastName')];
}

/** The families, in the order of their first columns. Most have one column. */
export function familiesOf(specs: TypedSpec[], quirks: Quirks): Link[][] {
  const label = (column: number): string => `schema: ${columnLabel(column, specs[column]!.header)}`;
  const sources = specs.map((_, column) => within(label(column), () => sourcesOf(specs, column, quirks)));
  const linked = sources.map((own) => [...own]);
  sources.forEach((own, column) => own.forEach((source) => linked[source]!.push(column)));
  const places = new Map<number, number | undefined>();
  const families: Link[][] = [];
  const place = (family: Link[], column: number): number => {
    if (!places.has(column)) {
      places.set(column, undefined);
      const link = { column, sources: sources[column]!.map((source) => place(family, source)) };
      places.set(column, family.push(link) - 1);
    }
    return places.get(column) ?? within(label(column), refuseCircle);
  };
  for (const first of specs.keys()) {
    if (places.has(first)) continue;
    const family: Link[] = [];
    const members = new Set([first]);
    for (const column of members) {
      place(family, column);
      for (const other of linked[column]!) members.add(other);
    }
    families.push(family);
  }
  return families;
}

function refuseCircle(): never {
  throw invalidOption('it comes after itself. Make one of those columns a date or a timestamp.');
}
