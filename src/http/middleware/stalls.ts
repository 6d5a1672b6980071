import type { Handler } from '../context.js';
import { type SendQueues, reset } from '../transfer/sockets.js';

const LOOKS = 4;

/**
 * Drops a client that moves no byte for a time while the server waits for it. The kernel takes megabytes at once and
 * asks for more only when many have gone, so a slow reader shows in its send queue long before a write completes.
 */
export function dropStalled(timeoutMs: number, queues: SendQueues): Handler {
  const lookMs = timeoutMs / LOOKS;
  return (req, res, next) => {
    let last: { moved: number; queued?: number; looks: number } | undefined;
    const look = async (): Promise<void> => {
      const { socket } = req;
      const isSending = socket.writableLength > 0;
      const isOurTurn = !isSending && (req.complete || req.readableFlowing !== true) && !res.writableEnded;
      const moved = socket.bytesRead + socket.bytesWritten;
      const queued = isSending ? await queues.of(socket) : undefined;
      if (res.locals.lifetime.isOver) return;
      const looks = last?.moved === moved && last.queued === queued ? last.looks + 1 : 1;
      last = isOurTurn ? undefined : { moved, queued, looks };
      if (last?.looks === LOOKS) reset(socket);
      else socket.setTimeout(lookMs);
    };
    res.setTimeout(lookMs, () => void look());
    next();
  };
}
