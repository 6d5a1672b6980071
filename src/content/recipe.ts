import { hash } from 'node:crypto';
import { BallastError } from '../errors.js';
import { sizeLabel } from '../units/size.js';
import {
  type Amount,
  type BadRow,
  type Body,
  type Maker,
  USUAL_BODY_BYTES,
  USUAL_RECIPE_BYTES,
  joinWarnings,
} from './core/maker.js';
import type { Quirks } from './core/quirks.js';
import type { Kind } from './kinds/kind.js';
import type { Revision } from './revisions.js';
import { checkMarkup, checkNoise } from './text/needle-check.js';
import { drawnNamesOf } from './text/properties.js';
import { vocabularyMemoryBytes } from './text/vocabulary.js';

/** A spec without its size: `kind`, `seed`, `units`, `revision` and the kind's options, as a caller gave them. */
export type Parameters = Record<string, unknown>;

/** A whole spec, as plain data. Any engine with the same assets makes the same bytes from it. */
export interface ContentSpec {
  parameters: Parameters;
  amount: Amount;
  seed: string;
}

/** What a spec turns into. */
export interface Content extends Body {
  kind: string;
  mediaType: string;
  seed: string;
  revision: Revision;
  spec: ContentSpec;
  /** A digest of everything that decides the bytes. */
  identity(): string;
}

/** A kind with checked options, from which content of any size and seed is made. */
export interface Recipe {
  kind: Kind;
  /** The word lists and templates that it uses: their hashes, by name. */
  assets: Record<string, string>;
  minBytes: number;
  maxBytes: number;
  takesRows: boolean;
  /** The most memory that it holds, and that content of some amount holds beside it. */
  sharedBytes: number;
  bodyBytes(amount: Amount): number;
  /** Refuses a range of sizes unless every one of them can be made. */
  checkSizes(min: number, max: number): void;
  make(amount: Amount, seed?: string): Content;
  /** The answer key of the content that `make` gives. */
  badRowsOf(amount: Amount, seed: string): Iterable<BadRow>;
  /** Refuses a needle that the markup can hold. It takes a sample, so a job with a needle for each file asks only once. */
  checkNeedle(): void;
}

/** What a maker was prepared from. `options` are the parameters as the kind has read them. */
interface Origin {
  kind: Kind;
  revision: Revision;
  parameters: Parameters;
  options: Record<string, unknown>;
  quirks: Quirks;
}

const MAX_ROWS = 1e12;
const GAPS =
  'whole rows of this schema make only some sizes, so each file needs a stated one. Add a column of varying width, such as name, int or text.';

function isAsset(value: unknown): value is { name: string; hash: string } {
  return typeof value === 'object' && value !== null && 'hash' in value;
}

function makeRows(kind: Kind, maker: Maker, rows: number, seed: string): Body {
  if (!maker.makeRows) {
    throw new BallastError(
      'invalid_size',
      `${kind.name} has no rows: give a size in bytes, or a table kind.`,
    );
  }
  if (rows < 1 || rows > MAX_ROWS) {
    throw new BallastError('size_out_of_range', `A table has 1 to ${MAX_ROWS} rows, not ${rows}.`);
  }
  return maker.makeRows(rows, seed);
}

/** `limitBytes` is the largest content that the engine makes. */
export function recipeOf(
  maker: Maker,
  { kind, revision, parameters, options, quirks }: Origin,
  limitBytes: number,
): Recipe {
  const minBytes = maker.minBytes ?? 0;
  const maxBytes = Math.min(maker.maxBytes ?? Infinity, limitBytes);
  const checkBounds = (bytes: number): void => {
    if (bytes >= minBytes && bytes <= maxBytes) return;
    const nearestBytes = bytes < minBytes ? minBytes : maxBytes;
    const limit =
      nearestBytes === limitBytes
        ? `this server's limit is ${sizeLabel(nearestBytes)} (BALLAST_MAX_SIZE)`
        : `the nearest size that it can reach with these options is ${nearestBytes} bytes`;
    const cause =
      nearestBytes === maker.maxBytes && maker.maxBytesCause ? `, and ${maker.maxBytesCause}` : '';
    throw new BallastError('size_out_of_range', `${kind.name} cannot be ${bytes} bytes: ${limit}${cause}.`, {
      nearestBytes,
    });
  };
  const needle = quirks.uncheckedNeedle ? undefined : (options.needle as string | undefined);
  const checkSize = (bytes: number): void => {
    if (maker.checkSize && bytes <= maxBytes) maker.checkSize(bytes);
    else checkBounds(bytes);
    if (needle !== undefined) checkNoise(needle, maker, bytes);
  };
  const assets = Object.values(options).filter(isAsset);
  const settled = { ...parameters, kind: kind.name, revision };
  let optionsText: string | undefined;
  return {
    kind,
    assets: Object.fromEntries(assets.map(({ name, hash }) => [name, hash])),
    minBytes,
    maxBytes,
    takesRows: maker.makeRows !== undefined,
    sharedBytes: USUAL_RECIPE_BYTES + (maker.sharedBytes ?? 0) + vocabularyMemoryBytes(options),
    bodyBytes: (amount) =>
      USUAL_BODY_BYTES +
      (maker.bodyBytes?.('bytes' in amount ? Math.min(amount.bytes, maxBytes) : maxBytes) ?? 0),
    checkNeedle() {
      if (needle !== undefined) checkMarkup(needle, maker, drawnNamesOf(options));
    },
    checkSizes(min, max) {
      if (min < max && maker.hasGaps) throw new BallastError('size_out_of_range', GAPS);
      if (min < max) checkBounds(min);
      checkSize(max);
      maker.checkRange?.(min, max);
    },
    badRowsOf(amount, seed) {
      if (maker.badRowsOf) return maker.badRowsOf(amount, seed);
      throw new BallastError(
        'invalid_option',
        'This content has no bad rows to list. Ask for a csv, tsv or ndjson with a schema and badRows.',
      );
    },
    make(amount, seed = String('rows' in amount ? amount.rows : amount.bytes)) {
      if ('bytes' in amount) checkSize(amount.bytes);
      const body =
        'rows' in amount ? makeRows(kind, maker, amount.rows, seed) : maker.make(amount.bytes, seed);
      const { size, fill } = body;
      const warning = maker.warning === undefined ? body.warning : joinWarnings(body.warning, maker.warning);
      if (size > maxBytes) checkBounds(size);
      const identity = (): string => {
        optionsText ??= JSON.stringify([options, quirks], (_, value) =>
          isAsset(value) ? value.hash : value,
        );
        const text = `${kind.name} ${JSON.stringify(amount)} ${JSON.stringify(seed)} ${optionsText}`;
        return hash('sha256', text).slice(0, 32);
      };
      const spec = { parameters: settled, amount, seed };
      return {
        size,
        fill,
        warning,
        kind: kind.name,
        mediaType: kind.mediaType,
        seed,
        revision,
        spec,
        identity,
      };
    },
  };
}
