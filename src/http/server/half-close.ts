import type { Socket } from 'node:net';
import { responseOn } from '../node-internals.js';
import type { SendQueues } from '../transfer/sockets.js';

const PROBE_AFTER_MS = 250;

/**
 * A client may shut down its sending side and still wait for the answer. One that has left sends the very same signal,
 * and gives itself away only when it is written to. So an answer that takes a while is preceded by a 100 (Continue),
 * which every HTTP/1.1 client skips, and to which a closed socket answers with a reset.
 */
export function watchHalfClose(socket: Socket, queues: SendQueues): void {
  socket.once('end', () => {
    const timer = setTimeout(() => {
      const res = responseOn(socket);
      if (!res) return;
      if (!res.headersSent && res.req.httpVersion === '1.1') res.writeContinue();
      queues.destroyWhenGone(socket);
    }, PROBE_AFTER_MS);
    socket.once('close', () => clearTimeout(timer));
  });
}
