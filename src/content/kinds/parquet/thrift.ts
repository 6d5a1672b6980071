// Thrift's compact protocol, as far as Parquet's headers and footer need it.

const TYPES = { true: 1, false: 2, byte: 3, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 };
/** Readers accept a number that is longer than it needs to be, up to the most bytes that its type can take. */
const WIDE = { i32: 5, i64: 8 };

/** Writes the fields of a struct, in the order of their ids. Wide numbers have one size, whatever their value. */
export class ThriftWriter {
  private buffer = Buffer.allocUnsafe(256);
  private size = 0;
  /** The id of the field before, in the struct that is open and in those around it. */
  private readonly ids = [0];

  /** Gives what has been written since the last call. */
  take(): Buffer {
    const bytes = Buffer.from(this.buffer.subarray(0, this.size));
    this.size = 0;
    return bytes;
  }

  int(id: number, value: number): this {
    return this.field(id, TYPES.i32).varint(2 * value);
  }

  wide32(id: number, value: number): this {
    return this.field(id, TYPES.i32).varint(2 * value, WIDE.i32);
  }

  wide64(id: number, value: number): this {
    return this.field(id, TYPES.i64).varint(2 * value, WIDE.i64);
  }

  byte(id: number, value: number): this {
    return this.field(id, TYPES.byte).push(value);
  }

  flag(id: number, value: boolean): this {
    return this.field(id, value ? TYPES.true : TYPES.false);
  }

  binary(id: number, bytes: Uint8Array): this {
    return this.field(id, TYPES.binary).sized(bytes);
  }

  /** The start of a text whose bytes the caller adds. */
  binaryStart(id: number, length: number): this {
    return this.field(id, TYPES.binary).varint(length, WIDE.i32);
  }

  ints(id: number, values: number[]): this {
    this.listOf(id, TYPES.i32, values.length);
    for (const value of values) this.varint(2 * value);
    return this;
  }

  /** A list of one text. */
  path(id: number, bytes: Uint8Array): this {
    return this.listOf(id, TYPES.binary, 1).sized(bytes);
  }

  /** The start of a list. Each of its structs follows, from `open` to `close`. */
  structs(id: number, count: number): this {
    return this.listOf(id, TYPES.struct, count);
  }

  wideStructs(id: number, count: number): this {
    return this.field(id, TYPES.list)
      .push(0xf0 | TYPES.struct)
      .varint(count, WIDE.i32);
  }

  /** Starts a struct: a field, or with no id an item of a list. */
  open(id?: number): this {
    if (id !== undefined) this.field(id, TYPES.struct);
    this.ids.push(0);
    return this;
  }

  close(): this {
    this.ids.pop();
    return this.push(0);
  }

  private listOf(id: number, type: number, count: number): this {
    this.field(id, TYPES.list);
    return count < 15 ? this.push((count << 4) | type) : this.push(0xf0 | type).varint(count);
  }

  private field(id: number, type: number): this {
    const last = this.ids.length - 1;
    const step = id - this.ids[last]!;
    this.ids[last] = id;
    return this.push((step << 4) | type);
  }

  private sized(bytes: Uint8Array): this {
    this.varint(bytes.length);
    for (let i = 0; i < bytes.length; i++) this.push(bytes[i]!);
    return this;
  }

  private varint(value: number, width = 1): this {
    for (; value >= 128 || width > 1; width--) {
      this.push(128 | (value & 127));
      value = Math.floor(value / 128);
    }
    return this.push(value);
  }

  private push(byte: number): this {
    if (this.size === this.buffer.length) this.buffer = Buffer.concat([this.buffer], 2 * this.size);
    this.buffer[this.size++] = byte;
    return this;
  }
}
