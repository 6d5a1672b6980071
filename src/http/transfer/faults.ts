// What each fault does to a transfer. Over HTTP/2 it breaks the one stream, and the connection goes on.
import type { ServerResponse } from 'node:http';
import { constants } from 'node:http2';
import type { Piece } from '../../content/core/piece.js';
import { MB } from '../../units/size.js';
import type { Res } from '../context.js';
import type { Fault } from './delivery.js';
import { streamOf } from './http2.js';
import { type SendQueues, reset } from './sockets.js';

const MAX_STALL_MS = 3_600_000;
/** Time for the client to read what it has acknowledged. Some systems drop unread data at a reset. */
const READ_MS = 100;
const POLL_MS = 25;
/** Where the kernel does not tell what it still holds, a reset waits for a slow reader to take the most that it may hold. */
const MAX_QUEUED_BYTES = 4 * MB;
const SLOW_BYTES_PER_MS = 500;
/** A connection that has been closed on an upload is read for this long, so that the client sees no reset. */
const LINGER_MS = 5000;

/** The piece with every bit of one byte flipped. */
export function corrupted(piece: Piece, at: number): Piece {
  return {
    size: piece.size,
    fill(target, offset) {
      piece.fill(target, offset);
      if (at >= offset && at < offset + target.length) target[at - offset]! ^= 0xff;
    },
  };
}

/** Ends a transfer at once: with a TCP reset, or with RST_STREAM and INTERNAL_ERROR. */
export function abort(res: Res): void {
  const stream = streamOf(res);
  if (stream) stream.destroy(new Error('The stream is reset.'));
  else reset(res.req.socket);
}

/**
 * Whether only the end of the connection tells where the body ends (RFC 9112, 6.3), as with no length over HTTP/1.0,
 * which nginx speaks to its upstream. A body that is closed early would then look whole.
 */
function endsByClosing(res: ServerResponse): boolean {
  return res.req.httpVersion === '1.0' && !res.chunkedEncoding && !res.hasHeader('Content-Length');
}

/** Ends a response that is not whole, in a way that its client can see. */
export function cutShort(res: ServerResponse): void {
  if (endsByClosing(res)) reset(res.req.socket);
  else res.destroy();
}

/** Waits until the client leaves. Nothing is written meanwhile, so the end of its input is the only sign of that. */
async function stall(res: Res): Promise<void> {
  const { lifetime } = res.locals;
  const { socket } = res.req;
  if (!streamOf(res)) socket.once('end', () => cutShort(res));
  await lifetime.sleep(MAX_STALL_MS);
}

/** Breaks a response whose body has been written up to the fault. */
export async function breakDownload(
  res: Res,
  type: Fault['type'],
  queues: SendQueues,
  patienceMs: number,
): Promise<void> {
  const { lifetime } = res.locals;
  // An empty write is called back once all that came before it, the headers too, has gone to the kernel.
  await lifetime.until((done) => res.write('', done));
  const { socket } = res.req;
  if (type === 'stall') await stall(res);
  if (streamOf(res)) {
    await lifetime.sleep(READ_MS);
    // A stream with no Content-Length that ended early would look whole.
    return type === 'truncate' && res.hasHeader('Content-Length') ? void res.end() : abort(res);
  }
  if (type !== 'reset' && !endsByClosing(res)) return socket.destroySoon();
  // A reset throws away what is still queued, so the fault would come early.
  if (!(await queues.isKnown()))
    await lifetime.sleep(Math.min(lifetime.movedBytes, MAX_QUEUED_BYTES) / SLOW_BYTES_PER_MS);
  let last = Infinity;
  let stillMs = 0;
  while (last > 0 && stillMs < patienceMs && !lifetime.isOver) {
    await lifetime.sleep(POLL_MS);
    const queued = (await queues.of(socket)) ?? 0;
    stillMs = queued === last ? stillMs + POLL_MS : 0;
    last = queued;
  }
  await lifetime.sleep(READ_MS);
  reset(socket);
}

/** Breaks an upload that has been read up to the fault, and is paused there. It is never answered. */
export async function breakUpload(res: Res, type: Fault['type']): Promise<void> {
  const { req } = res;
  const stream = streamOf(res);
  if (type === 'stall') await stall(res);
  if (type !== 'truncate') return abort(res);
  if (stream) return stream.close(constants.NGHTTP2_CANCEL);
  req.resume().socket.end();
  await res.locals.lifetime.sleep(LINGER_MS);
  req.socket.destroy();
}
