import type { Schemas } from '../../api/schemas.js';
import { KB } from '../../units/size.js';
import type { Piece } from './piece.js';

/** A piece, and what a caller should know about how the size cut into it. */
export type Body = Piece & { warning?: string };

/** Several warnings as one text. */
export function joinWarnings(...warnings: (string | undefined)[]): string | undefined {
  return warnings.filter((warning) => warning !== undefined).join(' ') || undefined;
}

/** What a file holds besides its words, which may spell a needle a second time. */
export interface Surroundings {
  /** The most digits of a number that differs from file to file, or from place to place. */
  digits?: number;
  /** Fixed text that a small file may not have. */
  markup?: string;
  /** Random bytes, or random base64, that make up all of a file past a size. */
  noise?: { from: number; isBase64?: boolean };
}

/** How much content is asked for. */
export type Amount = { bytes: number } | { rows: number };

export type BadRow = Schemas['BadRow'];

/** A kind with its options applied. */
export interface Maker {
  /** Every size from `minBytes` to `maxBytes` can be made, whatever the seed. */
  minBytes?: number;
  maxBytes?: number;
  /** Why there is that limit, where the options set it. */
  maxBytesCause?: string;
  /** For content that can have some sizes and not others. It refuses a size in place of the check against `minBytes`. */
  checkSize?(bytes: number): void;
  /** There are sizes that cannot be made above `minBytes` too, and `checkSize` refuses them. */
  hasGaps?: boolean;
  /** Refuses a job's sizes unless every seed can make each of them. A single file is refused only if its own seed cannot. */
  checkRange?(minBytes: number, maxBytes: number): void;
  /** What a caller should know about these options, at any size. */
  warning?: string;
  surroundings?: Surroundings;
  /** The most memory that it holds itself, beyond what any maker may: see `USUAL_RECIPE_BYTES`. */
  sharedBytes?: number;
  /** The most memory that a body of up to this size holds while it is read, beyond `USUAL_BODY_BYTES`. */
  bodyBytes?(size: number): number;
  make(size: number, seed: string): Body;
  /** For tables: the content that has this many rows. */
  makeRows?(rows: number, seed: string): Body;
  /** For a table that has bad rows: their answer key. */
  badRowsOf?(amount: Amount, seed: string): Iterable<BadRow>;
}

/** The memory that a recipe and a body hold at the most, unless their maker says more. test/support/held.js measures both. */
export const USUAL_RECIPE_BYTES = 64 * KB;
export const USUAL_BODY_BYTES = 40 * KB;

/** The largest Office file, PDF or picture: past it, an Office file would need ZIP64. */
export const MAX_DOCUMENT_BYTES = 2 ** 32 - 1;
