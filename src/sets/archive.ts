import {
  TAR_BLOCK_BYTES,
  TAR_END_BYTES,
  tarHeaders,
  tarHeadersBytes,
} from '../content/containers/tar-header.js';
import { type Piece, concat, literal } from '../content/core/piece.js';
import { modeOf } from '../plans/attributes.js';
import { roundUp } from '../units/size.js';
import { DEFAULT_MODIFIED, type DataSet, type OnDemand } from './sets.js';

const ZEROS = Buffer.alloc(TAR_END_BYTES);
const NOTHING = literal('');

/** A set as a tar file, one entry at a time. An entry is held only while it is being sent. */
export function* archiveOf({ plan, content }: DataSet, onDemand: OnDemand): Generator<Piece> {
  const mode = modeOf(plan.spec);
  for (const index of plan.indexesSince(plan.generation)) {
    const file = plan.fileAt(index);
    if (!file) {
      yield NOTHING;
      continue;
    }
    const { path: name, bytes, modified = DEFAULT_MODIFIED } = file;
    const paddedBytes = roundUp(bytes, TAR_BLOCK_BYTES);
    yield onDemand(file, tarHeadersBytes(name) + paddedBytes, () =>
      concat([
        tarHeaders({ name, bytes, modified, mode }),
        content.of(file),
        ZEROS.subarray(0, paddedBytes - bytes),
      ]),
    );
  }
  // Files bring their folders with them. Once files have been deleted, any folder may be empty.
  for (const folder of plan.filesTotal < plan.total ? plan.folders.downwards() : plan.extras.folders.keys())
    yield literal(tarHeaders({ name: `${folder}/`, bytes: 0, modified: DEFAULT_MODIFIED, mode: 0o755 }, '5'));
  yield literal(ZEROS);
}
