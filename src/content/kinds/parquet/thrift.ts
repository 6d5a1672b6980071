// Thrift's compact protocol, as far as Parquet's headers and footer need it.

/** A value, and the code of its type. */
export interface Value {
  type: number;
  bytes: number[];
}

const TYPES = { i32: 5, i64: 6, binary: 8, list: 9, struct: 12 };
/** Readers accept a number that is longer than it needs to be, up to the most bytes that its type can take. */
const WIDE = { i32: 5, i64: 8 };

/** With `width`, it takes exactly that many bytes, so that no size depends on a value. */
export function varint(value: number, width = 1): number[] {
  const bytes: number[] = [];
  for (; value >= 128 || bytes.length < width - 1; value = Math.floor(value / 128))
    bytes.push(128 + (value % 128));
  return [...bytes, value];
}

export const constant = (value: number): Value => ({ type: TYPES.i32, bytes: varint(2 * value) });
export const int32 = (value: number): Value => ({ type: TYPES.i32, bytes: varint(2 * value, WIDE.i32) });
export const int64 = (value: number): Value => ({ type: TYPES.i64, bytes: varint(2 * value, WIDE.i64) });

export function text(value: string): Value {
  const bytes = Buffer.from(value);
  return { type: TYPES.binary, bytes: [...varint(bytes.length), ...bytes] };
}

/** The start of a text whose bytes the caller adds. */
export function textStart(length: number): Value {
  return { type: TYPES.binary, bytes: varint(length, WIDE.i32) };
}

/** The start of a list of structs that the caller adds. */
export function listStart(count: number): Value {
  return { type: TYPES.list, bytes: [0xf0 | TYPES.struct, ...varint(count, WIDE.i32)] };
}

export function list(values: Value[]): Value {
  const { type } = values[0]!;
  const start = values.length < 15 ? [(values.length << 4) | type] : [0xf0 | type, ...varint(values.length)];
  return { type: TYPES.list, bytes: start.concat(...values.map(({ bytes }) => bytes)) };
}

/** Fields by their ids, with no end mark. `after` is the id of the field before the first. */
export function fields(byId: Record<number, Value>, after = 0): number[] {
  let bytes: number[] = [];
  for (const id in byId) {
    bytes = bytes.concat(((Number(id) - after) << 4) | byId[id]!.type, byId[id]!.bytes);
    after = Number(id);
  }
  return bytes;
}

export const END = 0;

export function struct(byId: Record<number, Value>): Value {
  return { type: TYPES.struct, bytes: fields(byId).concat(END) };
}
