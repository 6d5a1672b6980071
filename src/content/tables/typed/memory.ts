// The memory that a table with a schema holds, in any format. The figures are measured ones, with a margin.
import { KB } from '../../../units/size.js';
import type { Maker } from '../../core/maker.js';
import type { Schema } from './schema.js';
import { MAX_COLUMNS } from './syntax.js';

/** A column of text alone has this much in classes. */
const LEAST_EXPECTED_BYTES = 256 * KB;
/** A column that is like no other, and has many classes. */
const COSTLIEST_COLUMN_BYTES = 24 * KB;

export function memoryOf({
  columns,
  families,
  counters,
}: Schema): Required<Pick<Maker, 'sharedBytes' | 'bodyBytes'>> {
  const models = [...new Set(families.map(({ model }) => model))];
  const distinctCounters = models.reduce((sum, model) => sum + model.counters, 0);
  return {
    sharedBytes: 5 * KB * columns.length + 48 * counters + 640 * distinctCounters,
    bodyBytes: () => 256 * columns.length + 32 * counters,
  };
}

/** A guess at `sharedBytes` from a schema that has not been read, or 0 if there is none. */
export function expectedSchemaBytes(schema: unknown): number {
  if (schema === undefined) return 0;
  return LEAST_EXPECTED_BYTES + COSTLIEST_COLUMN_BYTES * String(schema).split(/[,\n]/, MAX_COLUMNS).length;
}
