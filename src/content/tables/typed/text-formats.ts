// A schema's table as a text file.
import { BallastError } from '../../../errors.js';
import type { Steps } from '../../../runtime/steps.js';
import { fillerWarning, whitespace } from '../../core/filler.js';
import type { Maker } from '../../core/maker.js';
import { type Piece, concat, slice } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { FieldFormat } from '../../text/dictionary.js';
import { ESCAPES } from './components/lists.js';
import { Fitter } from './fitting.js';
import { type Histogram, Sampler } from './histogram.js';
import { memoryOf } from './memory.js';
import { type RowFormat, RowLayout } from './row-layout.js';
import { rowWriters, rowsPiece } from './rows.js';
import type { Schema } from './schema.js';
import { ROW_FILLER_CAUSE, longestWithin } from './sizing.js';

function rowsOf(kernel: Kernel, layout: RowLayout): (histogram: Histogram) => Piece {
  const [writer] = rowWriters(kernel, [layout]);
  return (histogram) => rowsPiece(writer!, histogram, 0, histogram.rows);
}

export interface Dialect {
  delimiter: string;
  eol: string;
  /** What stands before the headers. */
  start: string;
  encoding: FieldFormat;
}

/** A column is quoted in every row if any of its values needs it. */
export function* delimitedTable(
  kernel: Kernel,
  schema: Schema,
  { delimiter, eol, start, encoding }: Dialect,
): Steps<Maker> {
  const { columns, warning } = schema;
  const markFor = (text: string, hasBlanks = false): string =>
    hasBlanks || text.includes(delimiter) || text.includes('"') ? '"' : '';
  const headers = columns.map(({ header }) => {
    const mark = markFor(header, /^\s|[\t\n]|\s$/.test(header));
    return mark + ESCAPES[encoding](header) + mark;
  });
  const head = Buffer.from(start + headers.join(delimiter) + eol);
  const tokens = columns.flatMap((column, i) => {
    const { components, hasBlanks } = column.model;
    const mark = markFor(components.map(({ signs }) => signs).join(''), hasBlanks);
    // Readers skip an empty line.
    const nil = columns.length === 1 ? '""' : '';
    return [{ column, open: mark, close: mark, nil }, i < columns.length - 1 ? delimiter : eol];
  });
  const layout = yield* RowLayout.build(schema, { encoding, tokens });
  const rows = rowsOf(kernel, layout);
  const fitter = yield* Fitter.build(layout);
  const hasGaps = fitter.gaplessBytes === Infinity;
  return {
    ...memoryOf(schema),
    minBytes: head.length + (hasGaps ? fitter.nearest(0) : fitter.gaplessBytes),
    warning,
    hasGaps,
    checkSize(bytes) {
      const nearestBytes = head.length + fitter.nearest(bytes - head.length);
      if (nearestBytes === bytes) return;
      const advice = hasGaps
        ? ' Add a column of varying width, such as name, int or text, to reach every size.'
        : '';
      throw new BallastError(
        'size_out_of_range',
        `No whole rows of this schema make ${bytes} bytes. The nearest size that they make is ${nearestBytes} bytes.${advice}`,
        { nearestBytes },
      );
    },
    make: (size, seed) => concat([head, rows(fitter.fit(new Sampler(schema, seed), size - head.length))]),
    makeRows: (count, seed) => concat([head, rows(new Sampler(schema, seed).histogram(count))]),
  };
}

export interface Envelope {
  start: string;
  end: string;
  /** How many bytes the first row leaves out, such as the comma that the others start with. */
  skippedBytes?: number;
}

/** A format in which whitespace after the last row makes up the size. */
export function* paddedTable(
  kernel: Kernel,
  schema: Schema,
  format: RowFormat,
  envelope: Envelope,
): Steps<Maker> {
  const { start, end, skippedBytes = 0 } = envelope;
  const layout = yield* RowLayout.build(schema, format);
  const rows = rowsOf(kernel, layout);
  const frameBytes = start.length + end.length - skippedBytes;
  const bytesOf = (histogram: Histogram): number =>
    frameBytes + layout.bytesOf(histogram.rows, histogram.totals);
  const file = (histogram: Histogram, padding: string): Piece => {
    const body = rows(histogram);
    return concat([start, slice(body, skippedBytes, body.size - skippedBytes), padding + end]);
  };
  return {
    ...memoryOf(schema),
    minBytes: frameBytes + layout.rowBytes.max + layout.countedBytes(1),
    warning: schema.warning,
    make(size, seed) {
      const histogram = longestWithin(new Sampler(schema, seed), size, layout.rowBytes.min, bytesOf);
      const spareBytes = size - bytesOf(histogram);
      return {
        ...file(histogram, whitespace(seed, spareBytes)),
        warning: fillerWarning(size, spareBytes, ROW_FILLER_CAUSE),
      };
    },
    makeRows: (count, seed) => file(new Sampler(schema, seed).histogram(count), ''),
  };
}
