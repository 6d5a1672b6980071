// The structure of a Parquet file (parquet.thrift), with uncompressed pages in plain encoding. Numbers in headers and in
// the footer are wide, so every offset is arithmetic.
import { formatBytes } from '../../../units/format.js';
import { GB, MB } from '../../../units/size.js';
import { littleEndian } from '../../core/binary.js';
import type { Body } from '../../core/maker.js';
import { type Piece, concat, literal, series, unevenSeries } from '../../core/piece.js';
import { ThriftWriter } from './thrift.js';

export const GROUP_BYTES = 64 * MB;
export const MAX_FILE_BYTES = 1024 * GB;
/** Arrow and parquet-java refuse a larger footer. */
export const MAX_FOOTER_BYTES = 90_000_000;
/** Trino does, unless its parquet.max-footer-read-size is raised. */
export const COMMON_FOOTER_BYTES = 15 * MB;

export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, byteArray: 6, fixed: 7 };
const MAGIC = 'PAR1';
const PLAIN = 0;
const RLE = 3;
const UNCOMPRESSED = 0;
const DATA_PAGE = 0;
const ROOT = Buffer.from('schema');
const NOTE_KEY = Buffer.from('filler');
const CREATOR = Buffer.from('Ballast version 1');

export interface Field {
  name: Uint8Array;
  type: number;
  /** For the type `fixed`. */
  typeBytes?: number;
  isOptional?: boolean;
  /** Writes the fields of its SchemaElement that follow the name. */
  annotate?(out: ThriftWriter): void;
}

/** The values of one file. A column is given by its place, and a range of rows is a row group. */
export interface Chunks {
  rows: number;
  groupRows: number;
  /** What a column's pages take, before a row that starts a group or ends the file. */
  bytesBefore(column: number, row: number): number;
  chunk(column: number, from: number, to: number): Piece;
  /** Writes the fields of a chunk's Statistics, which must have one size for a column. */
  describe?(out: ThriftWriter, column: number, from: number, to: number): void;
}

const out = new ThriftWriter();

export function pageHeader(rows: number, bytes: number): Buffer {
  out.open().int(1, DATA_PAGE).wide32(2, bytes).wide32(3, bytes);
  return out.open(5).wide32(1, rows).int(2, PLAIN).int(3, RLE).int(4, RLE).close().close().take();
}

export const PAGE_HEADER_BYTES = pageHeader(0, 0).length;

export class Layout {
  /** What a row group takes in the footer. */
  readonly groupIndexBytes: number;
  /** What a file takes besides its row groups and its note. */
  readonly frameBytes: number;

  /** `sample` is any file's values. */
  constructor(
    private readonly fields: Field[],
    private readonly sample: Chunks,
  ) {
    this.groupIndexBytes = this.groupIndex(sample, 0).length;
    const frame = this.footerFrame(0, 0, 0);
    this.frameBytes = 2 * MAGIC.length + 4 + frame.reduce((sum, { length }) => sum + length, 0);
  }

  /** `note` goes into the footer, where it makes up the size. */
  file(chunks: Chunks, note: Piece): Body {
    const { rows, groupRows } = chunks;
    const count = Math.ceil(rows / groupRows);
    const [start, middle, end] = this.footerFrame(rows, count, note.size);
    const indexes = series(count, this.groupIndexBytes, (i) => literal(this.groupIndex(chunks, i)));
    const footer = concat([start, indexes, middle, note, end]);
    const groups = unevenSeries(
      count,
      (i) => this.bytesBefore(chunks, Math.min(rows, i * groupRows)),
      (i) => this.group(chunks, i),
    );
    const warning =
      footer.size > COMMON_FOOTER_BYTES
        ? `The footer takes ${formatBytes(footer.size)}, and Trino by default reads up to 15 MB. Use fewer columns or smaller files.`
        : undefined;
    return { ...concat([MAGIC, groups, footer, littleEndian(4, footer.size), MAGIC]), warning };
  }

  private bytesBefore(chunks: Chunks, row: number): number {
    let bytes = 0;
    for (let column = 0; column < this.fields.length; column++) bytes += chunks.bytesBefore(column, row);
    return bytes;
  }

  /** A group's rows, where it lies among the groups, and where each of its chunks starts in it. */
  private locate(
    chunks: Chunks,
    group: number,
  ): { from: number; to: number; offset: number; starts: number[] } {
    const from = group * chunks.groupRows;
    const to = Math.min(chunks.rows, from + chunks.groupRows);
    const starts = [0];
    let offset = 0;
    for (let column = 0; column < this.fields.length; column++) {
      const before = chunks.bytesBefore(column, from);
      offset += before;
      starts.push(starts[column]! + chunks.bytesBefore(column, to) - before);
    }
    return { from, to, offset, starts };
  }

  private group(chunks: Chunks, index: number): Piece {
    const { from, to, starts } = this.locate(chunks, index);
    return unevenSeries(
      this.fields.length,
      (column) => starts[column]!,
      (column) => chunks.chunk(column, from, to),
    );
  }

  /** A row group's entry in the footer. */
  private groupIndex(chunks: Chunks, index: number): Buffer {
    const { from, to, offset, starts } = this.locate(chunks, index);
    out.open().structs(1, this.fields.length);
    for (const [i, { name, type, isOptional }] of this.fields.entries()) {
      const at = MAGIC.length + offset + starts[i]!;
      const bytes = starts[i + 1]! - starts[i]!;
      out.open().wide64(2, at).open(3).int(1, type);
      out
        .ints(2, isOptional ? [PLAIN, RLE] : [PLAIN])
        .path(3, name)
        .int(4, UNCOMPRESSED);
      out
        .wide64(5, to - from)
        .wide64(6, bytes)
        .wide64(7, bytes)
        .wide64(9, at);
      if (chunks.describe) {
        chunks.describe(out.open(12), i, from, to);
        out.close();
      }
      out.close().close();
    }
    return out
      .wide64(2, starts.at(-1)!)
      .wide64(3, to - from)
      .close()
      .take();
  }

  /** What the footer has before its row groups, between them and the note, and after the note. */
  private footerFrame(rows: number, groups: number, noteBytes: number): [Buffer, Buffer, Buffer] {
    const { fields } = this;
    out
      .open()
      .int(1, 1)
      .structs(2, fields.length + 1);
    out.open().binary(4, ROOT).int(5, fields.length).close();
    for (const { name, type, typeBytes, isOptional = false, annotate } of fields) {
      out.open().int(1, type);
      if (typeBytes !== undefined) out.int(2, typeBytes);
      out.int(3, Number(isOptional)).binary(4, name);
      annotate?.(out);
      out.close();
    }
    const start = out.wide64(3, rows).wideStructs(4, groups).take();
    const middle = out.wideStructs(5, 1).open().binary(1, NOTE_KEY).binaryStart(2, noteBytes).take();
    out.close().binary(6, CREATOR);
    // Readers use a column's bounds only if the file says that the column is ordered as its type is.
    if (this.sample.describe) {
      out.structs(7, fields.length);
      for (let i = 0; i < fields.length; i++) out.open().open(1).close().close();
    }
    return [start, middle, out.close().take()];
  }
}
