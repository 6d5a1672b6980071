import parseRange from 'range-parser';
import { type Piece, concat, literal, slice } from '../../content/core/piece.js';
import { BallastError } from '../../errors.js';

export interface Range {
  start: number;
  /** The offset of the last byte. */
  end: number;
}

/** RFC 9110, 14.2 lets a server ignore a request for many ranges. */
const MAX_RANGES = 100;

/** The ranges that a header asks for. There are none if it is to be ignored, and the list is empty if none can be met. */
export function rangesOf(header: string | undefined, size: number): Range[] | undefined {
  if (header === undefined || !/^bytes=/i.test(header)) return undefined;
  const isPlain = /^bytes=\d+-\d*$/.test(header);
  const tidy = isPlain ? header : tidied(header, size);
  const ranges = tidy === undefined ? -2 : parseRange(size, tidy, { combine: !isPlain });
  return ranges === -2 ? undefined : ranges === -1 ? [] : ranges;
}

/** A header as range-parser reads it right, unless it is to be ignored. */
function tidied(header: string, size: number): string | undefined {
  // RFC 9110, 14.1.2: a suffix that is longer than the content means all of it. 5.6.1.2: empty elements are ignored.
  const specs = header
    .slice(6)
    .split(',')
    .map((spec) => spec.trim())
    .filter(Boolean);
  const isLong = (spec: string): boolean => /^-\d+$/.test(spec) && -Number(spec) > size;
  if (specs.length > MAX_RANGES || (size === 0 && specs.some(isLong))) return undefined;
  return `bytes=${specs.map((spec) => (isLong(spec) ? '0-' : spec)).join()}`;
}

export function contentRange({ start, end }: Range, size: number): string {
  return `bytes ${start}-${end}/${size}`;
}

export function rangeOf(piece: Piece, { start, end }: Range): Piece {
  return slice(piece, start, end - start + 1);
}

/** The parts of a multipart/byteranges body (RFC 9110, 14.6). Each costs a seek, so others get a turn between them. */
export function multipart(piece: Piece, mediaType: string, ranges: Range[], boundary: string): Piece[] {
  const parts = ranges.map((range) =>
    concat([
      `--${boundary}\r\nContent-Type: ${mediaType}\r\nContent-Range: ${contentRange(range, piece.size)}\r\n\r\n`,
      rangeOf(piece, range),
      '\r\n',
    ]),
  );
  return [...parts, literal(`--${boundary}--\r\n`)];
}

export function unsatisfiable(size: number): BallastError {
  return new BallastError(
    'range_not_satisfiable',
    `The range lies outside the content, which has ${size} bytes.`,
  );
}
