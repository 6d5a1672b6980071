// Sends a body that is made as it goes. It has no known length, and so no ranges.
import { invalidOption } from '../../content/core/options.js';
import { type Piece, concat, literal } from '../../content/core/piece.js';
import { KB } from '../../units/size.js';
import type { Res } from '../context.js';
import type { Transfers } from '../transfer/transfers.js';
import { setCacheControl } from './cache-control.js';
import { sendDetour } from './failures.js';
import { deliveryOf } from './options.js';

const FILE_OPTIONS = ['fault', 'faultAt', 'encoding', 'maxAge', 'filename'];
/** Small parts are written together, up to these limits. They also bound what a slow reader holds. */
const BATCH_CHARACTERS = 32 * KB;
const BATCH_PIECES = 12;
const BATCH_MS = 0.3;

export interface Stream {
  /** The kind under which its bytes are counted. */
  kind: string;
  mediaType: string;
  parts: Iterable<Piece>;
}

export function* joinedTexts(texts: Iterable<string>): Generator<Piece> {
  let batch = '';
  let endMs = performance.now() + BATCH_MS;
  for (const text of texts) {
    batch += text;
    if (batch.length < BATCH_CHARACTERS && performance.now() < endMs) continue;
    yield literal(batch);
    batch = '';
    endMs = performance.now() + BATCH_MS;
  }
  yield literal(batch);
}

export function* joinedPieces(pieces: Iterable<Piece>): Generator<Piece> {
  let batch: Piece[] = [];
  for (const piece of pieces) {
    if (batch.push(piece) < BATCH_PIECES) continue;
    yield concat(batch);
    batch = [];
  }
  yield concat(batch);
}

export async function serveStream(transfers: Transfers, res: Res, stream: Stream): Promise<void> {
  const { query } = res.locals;
  const misplaced = FILE_OPTIONS.find((name) => query[name] !== undefined);
  if (misplaced)
    throw invalidOption(`${misplaced}: only a set's files take it, and not its lists or its tar.`);
  const options = deliveryOf(query, 'download', undefined);
  if (await sendDetour(transfers, res, options)) return;
  res.setHeader('Content-Type', stream.mediaType);
  res.setHeader('Accept-Ranges', 'none');
  setCacheControl(res, { isOneOff: options.isShaped, isData: true });
  await transfers.sendParts(res, stream.parts, stream.kind, options);
}
