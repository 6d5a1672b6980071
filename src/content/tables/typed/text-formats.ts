// A schema's table as a text file.
import { BallastError } from '../../../errors.js';
import type { Steps } from '../../../runtime/steps.js';
import { fillerWarning, whitespace } from '../../core/filler.js';
import type { Amount, Maker } from '../../core/maker.js';
import { type Piece, concat, slice } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { FieldFormat } from '../../text/dictionary.js';
import { BadRows } from './bad-rows/bad-rows.js';
import type { BadRowOptions } from './bad-rows/options.js';
import { type RowSyntax, delimitedSyntax } from './bad-rows/syntaxes.js';
import { ESCAPES } from './components/lists.js';
import { Fitter } from './fitting.js';
import { type Histogram, Sampler } from './histogram.js';
import { memoryOf } from './memory.js';
import { type RowFormat, RowLayout } from './row-layout.js';
import { rowWriters, rowsPiece } from './rows.js';
import type { Schema } from './schema.js';
import { ROW_FILLER_CAUSE, longestWithin } from './sizing.js';

type Spoiling = BadRowOptions & { syntax: RowSyntax };

/** How many rows another seed may fit into a size, as shares of those that one seed does. */
const ROW_SPREAD = { fewer: 0.9, more: 1.02 };

/** The bytes of a table's rows, and with `badRows` what a maker needs for them. `histogramOf` gives the table of an amount. */
function rowsOf(
  kernel: Kernel,
  layout: RowLayout,
  spoiling: Spoiling | undefined,
  histogramOf: (amount: Amount, seed: string) => Histogram,
): { rows(histogram: Histogram): Piece } & Pick<Maker, 'badRowsOf' | 'checkRange'> {
  const writer = rowWriters(kernel, [layout])[0]!;
  if (!spoiling?.badRows) return { rows: (histogram) => rowsPiece(writer, histogram, 0, histogram.rows) };
  const badRows = new BadRows(writer, spoiling.syntax, spoiling.badRows, spoiling.defects);
  const checkRows = (bytes: number, share: number): void => {
    const histogram = histogramOf({ bytes }, '');
    badRows.placementIn({ ...histogram, rows: Math.floor(share * histogram.rows) });
  };
  return {
    rows: (histogram) => badRows.rowsOf(histogram),
    badRowsOf: (amount, seed) => badRows.keyOf(histogramOf(amount, seed)),
    checkRange(minBytes, maxBytes) {
      checkRows(minBytes, ROW_SPREAD.fewer);
      checkRows(maxBytes, ROW_SPREAD.more);
    },
  };
}

export interface Dialect extends BadRowOptions {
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
  { delimiter, eol, start, encoding, ...spoiling }: Dialect,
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
  const fitter = yield* Fitter.build(layout);
  const histogramOf = (amount: Amount, seed: string): Histogram => {
    const sampler = new Sampler(schema, seed);
    return 'rows' in amount
      ? sampler.histogram(amount.rows)
      : fitter.fit(sampler, amount.bytes - head.length);
  };
  const syntax = delimitedSyntax(delimiter, head.toString().split('\n').length - 1);
  const { rows, ...badRows } = rowsOf(kernel, layout, { ...spoiling, syntax }, histogramOf);
  const hasGaps = fitter.gaplessBytes === Infinity;
  return {
    ...memoryOf(schema),
    ...badRows,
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
    make: (bytes, seed) => concat([head, rows(histogramOf({ bytes }, seed))]),
    makeRows: (count, seed) => concat([head, rows(histogramOf({ rows: count }, seed))]),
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
  spoiling?: Spoiling,
): Steps<Maker> {
  const { start, end, skippedBytes = 0 } = envelope;
  const layout = yield* RowLayout.build(schema, format);
  const frameBytes = start.length + end.length - skippedBytes;
  const bytesOf = (histogram: Histogram): number =>
    frameBytes + layout.bytesOf(histogram.rows, histogram.totals);
  const histogramOf = (amount: Amount, seed: string): Histogram => {
    const sampler = new Sampler(schema, seed);
    return 'rows' in amount
      ? sampler.histogram(amount.rows)
      : longestWithin(sampler, amount.bytes, layout.rowBytes.min, bytesOf);
  };
  const { rows, ...badRows } = rowsOf(kernel, layout, spoiling, histogramOf);
  const file = (histogram: Histogram, padding: string): Piece => {
    const body = rows(histogram);
    return concat([start, slice(body, skippedBytes, body.size - skippedBytes), padding + end]);
  };
  return {
    ...memoryOf(schema),
    ...badRows,
    minBytes: frameBytes + layout.rowBytes.max + layout.countedBytes(1),
    warning: schema.warning,
    make(size, seed) {
      const histogram = histogramOf({ bytes: size }, seed);
      const spareBytes = size - bytesOf(histogram);
      return {
        ...file(histogram, whitespace(seed, spareBytes)),
        warning: fillerWarning(size, spareBytes, ROW_FILLER_CAUSE),
      };
    },
    makeRows: (count, seed) => file(histogramOf({ rows: count }, seed), ''),
  };
}
