import type { Piece } from '../../content/piece.js';
import type { Res } from '../context.js';
import { type SendQueues, reset } from './sockets.js';

export interface Fault {
  type: 'reset' | 'truncate' | 'stall' | 'corrupt';
  /** An offset in the response's body. */
  at: number;
}

const MAX_STALL_MS = 3_600_000;
/** Time for the client to read what it has acknowledged. Some systems drop unread data at a reset. */
const READ_MS = 100;
const POLL_MS = 25;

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

/** Breaks a response whose body has been written up to the fault. */
export async function breakOff(
  res: Res,
  type: Fault['type'],
  queues: SendQueues,
  patienceMs: number,
): Promise<void> {
  const { lifetime } = res.locals;
  // An empty write is called back once all that came before it, the headers too, has gone to the kernel.
  await lifetime.until((done) => res.write('', done));
  const { socket } = res.req;
  if (type === 'stall') await lifetime.sleep(MAX_STALL_MS);
  if (type !== 'reset') return socket.destroySoon();
  // A reset throws away what is still queued, so the fault would come early.
  for (let [last, stillMs] = [Infinity, 0]; last > 0 && stillMs < patienceMs && !lifetime.isOver;) {
    await lifetime.sleep(POLL_MS);
    const queued = (await queues.of(socket)) ?? 0;
    [last, stillMs] = [queued, queued === last ? stillMs + POLL_MS : 0];
  }
  await lifetime.sleep(READ_MS);
  reset(socket);
}
