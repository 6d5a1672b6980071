import { type Piece, concat, literal } from '../content/piece.js';
import { TAR_BLOCK_BYTES, TAR_END_BYTES, tarHeaders } from '../content/tar/header.js';
import { modeOf } from '../plans/attributes.js';
import { roundUp } from '../units/size.js';
import type { DataSet } from './sets.js';

/** The time of a file that the plan gives none. */
const DEFAULT_MODIFIED = Date.UTC(2020, 0, 1) / 1000;
const ZEROS = Buffer.alloc(TAR_END_BYTES);

/** A set as a tar file, one entry at a time. */
export function* archiveOf({ plan, content }: DataSet): Generator<Piece> {
  const mode = modeOf(plan.resolved.spec);
  for (let index = 0; index < plan.total; index++) {
    const file = plan.file(index);
    const { path: name, bytes, modified = DEFAULT_MODIFIED } = file;
    const padding = ZEROS.subarray(0, roundUp(bytes, TAR_BLOCK_BYTES) - bytes);
    yield concat([tarHeaders({ name, bytes, modified, mode }), content.of(file), padding]);
  }
  yield literal(ZEROS);
}
