// How Parquet describes a schema's columns: their types (LogicalTypes.md), and their bounds in a row group.
import type { Range } from '../../tables/typed/components/numbers.js';
import type { Column } from '../../tables/typed/schema.js';
import type { Storage } from '../../tables/typed/types.js';
import { type Field, PHYSICAL } from './layout.js';
import type { ThriftWriter } from './thrift.js';

/** The ids of ConvertedType, which older readers go by, and of the LogicalType union. */
const CONVERTED = { string: 0, decimal: 5, date: 6, timestampMillis: 9, int64: 18 };
const LOGICAL = { string: 1, decimal: 5, date: 6, timestamp: 8, integer: 10, uuid: 14 };
const MILLIS = 1;

function typeOf(storage: Storage): Omit<Field, 'name'> {
  const logical = (out: ThriftWriter, id: number): ThriftWriter => out.open(10).open(id);
  switch (storage.as) {
    case 'boolean':
      return { type: PHYSICAL.boolean };
    case 'string':
      return {
        type: PHYSICAL.byteArray,
        annotate: (out) => logical(out.int(6, CONVERTED.string), LOGICAL.string).close().close(),
      };
    case 'uuid':
      return {
        type: PHYSICAL.fixed,
        typeBytes: 16,
        annotate: (out) => logical(out, LOGICAL.uuid).close().close(),
      };
    case 'id':
    case 'integer':
      return {
        type: PHYSICAL.int64,
        annotate: (out) =>
          logical(out.int(6, CONVERTED.int64), LOGICAL.integer).byte(1, 64).flag(2, true).close().close(),
      };
    case 'decimal':
      return {
        type: storage.bytes === 4 ? PHYSICAL.int32 : PHYSICAL.int64,
        annotate(out) {
          out.int(6, CONVERTED.decimal).int(7, storage.places).int(8, storage.precision);
          logical(out, LOGICAL.decimal).int(1, storage.places).int(2, storage.precision).close().close();
        },
      };
    case 'date':
      return {
        type: PHYSICAL.int32,
        annotate: (out) => logical(out.int(6, CONVERTED.date), LOGICAL.date).close().close(),
      };
    case 'timestamp':
      return {
        type: PHYSICAL.int64,
        annotate(out) {
          logical(out.int(6, CONVERTED.timestampMillis), LOGICAL.timestamp).flag(1, true);
          out.open(2).open(MILLIS).close().close().close().close();
        },
      };
  }
}

export function fieldOf({ header, model }: Column): Field {
  return { name: Buffer.from(header), isOptional: model.nullShare > 0, ...typeOf(model.storage) };
}

function boundsOf(storage: Storage, from: number, to: number): Range | undefined {
  if (storage.as === 'id') return { min: storage.first + from, max: storage.first + to - 1 };
  if (!('range' in storage)) return undefined;
  const factor = storage.as === 'timestamp' ? 1000 : 1;
  return { min: storage.range.min * factor, max: storage.range.max * factor };
}

/** An id's bounds are values of the row group. Other bounds are the ends of the column's range, and are marked as not exact. */
export function writeStatistics(
  out: ThriftWriter,
  storage: Storage,
  field: Field,
  rows: { from: number; to: number; nulls: number },
): void {
  out.wide64(3, rows.nulls);
  const bounds = boundsOf(storage, rows.from, rows.to);
  if (!bounds) return;
  const plain = (value: number): Buffer => {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64LE(BigInt(value));
    return field.type === PHYSICAL.int32 ? bytes.subarray(0, 4) : bytes;
  };
  const isExact = storage.as === 'id';
  out.binary(5, plain(bounds.max)).binary(6, plain(bounds.min)).flag(7, isExact).flag(8, isExact);
}
