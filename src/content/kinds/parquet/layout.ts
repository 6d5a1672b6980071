// The structure of a Parquet file (parquet.thrift). Each column chunk is one uncompressed page of required values in
// plain encoding, and all row groups but the last have one size, so every offset is arithmetic.
import { littleEndian } from '../../binary.js';
import { type Piece, concat, lazy, literal, series } from '../../piece.js';
import {
  END,
  type Value,
  constant,
  fields,
  int32,
  int64,
  list,
  listStart,
  struct,
  text,
  textStart,
} from './thrift.js';

const MAGIC = 'PAR1';
const [INT32, BYTE_ARRAY] = [constant(1), constant(6)];
const [REQUIRED, UTF8, PLAIN, RLE, UNCOMPRESSED, DATA_PAGE] = [0, 0, 0, 3, 0, 0].map(constant) as [
  Value,
  Value,
  Value,
  Value,
  Value,
  Value,
];

function pageHeader(rows: number, bytes: number): Buffer {
  const values = struct({ 1: int32(rows), 2: PLAIN, 3: RLE, 4: RLE });
  return Buffer.from(struct({ 1: DATA_PAGE, 2: int32(bytes), 3: int32(bytes), 5: values }).bytes);
}

const PAGE_HEADER_BYTES = pageHeader(0, 0).length;

/** A table with a label and then integers in each row, without its values. */
export class Layout {
  readonly rowBytes: number;
  /** What a row group takes besides its values: in the body, and in the footer. */
  readonly groupHeaderBytes: number;
  readonly groupIndexBytes: number;
  private readonly schema: Value;

  constructor(
    private readonly names: string[],
    private readonly labelBytes: number,
  ) {
    const columns = names.map((name, i) =>
      i === 0
        ? struct({ 1: BYTE_ARRAY, 3: REQUIRED, 4: text(name), 6: UTF8 })
        : struct({ 1: INT32, 3: REQUIRED, 4: text(name) }),
    );
    this.schema = list([struct({ 4: text('schema'), 5: constant(names.length) }), ...columns]);
    this.rowBytes = labelBytes + 4 * (names.length - 1);
    this.groupHeaderBytes = names.length * PAGE_HEADER_BYTES;
    this.groupIndexBytes = this.groupIndex(0, 0).length;
  }

  /** `valuesOf` gives a column's values in one row group. `note` goes into the footer, where it makes up the size. */
  file(
    rows: number,
    groupRows: number,
    valuesOf: (group: number, column: number, rows: number) => Piece,
    note: Piece,
  ): Piece {
    const count = Math.ceil(rows / groupRows);
    const lastRows = rows - (count - 1) * groupRows;
    const groupBytes = this.groupHeaderBytes + groupRows * this.rowBytes;
    const group = (index: number, rows: number): Piece => {
      const page = (column: number, valueBytes: number): Piece =>
        concat([pageHeader(rows, rows * valueBytes), valuesOf(index, column, rows)]);
      return concat([
        page(0, this.labelBytes),
        series(this.names.length - 1, PAGE_HEADER_BYTES + 4 * rows, (i) => page(i + 1, 4)),
      ]);
    };
    const footer = concat([
      Buffer.from(fields({ 1: constant(1), 2: this.schema, 3: int64(rows), 4: listStart(count) })),
      series(count, this.groupIndexBytes, (i) =>
        literal(this.groupIndex(MAGIC.length + i * groupBytes, i < count - 1 ? groupRows : lastRows)),
      ),
      Buffer.from([
        ...fields({ 5: listStart(1) }, 4),
        ...fields({ 1: text('filler'), 2: textStart(note.size) }),
      ]),
      note,
      Buffer.from([END, ...fields({ 6: text('Ballast version 1') }, 5), END]),
    ]);
    return concat([
      MAGIC,
      series(count - 1, groupBytes, (i) => group(i, groupRows)),
      lazy(this.groupHeaderBytes + lastRows * this.rowBytes, () => group(count - 1, lastRows)),
      footer,
      littleEndian(4, footer.size),
      MAGIC,
    ]);
  }

  /** A row group's entry in the footer. */
  private groupIndex(offset: number, rows: number): Buffer {
    const start = offset;
    const chunks = this.names.map((name, i) => {
      const bytes = PAGE_HEADER_BYTES + rows * (i === 0 ? this.labelBytes : 4);
      const [at, size] = [int64((offset += bytes) - bytes), int64(bytes)];
      const type = i === 0 ? BYTE_ARRAY : INT32;
      return struct({
        2: at,
        3: struct({
          1: type,
          2: list([PLAIN]),
          3: list([text(name)]),
          4: UNCOMPRESSED,
          5: int64(rows),
          6: size,
          7: size,
          9: at,
        }),
      });
    });
    return Buffer.from(struct({ 1: list(chunks), 2: int64(offset - start), 3: int64(rows) }).bytes);
  }
}
