import type { Http2Session } from 'node:http2';
import type { Handler, Req, Res } from '../context.js';
import { abort } from '../transfer/faults.js';
import { streamOf } from '../transfer/http2.js';
import type { SendQueues } from '../transfer/sockets.js';

const POLLS = 4;

/** When a poll last found that a stream of each HTTP/2 connection had moved. */
const lastMovedMs = new WeakMap<Http2Session, number>();

/**
 * A text that changes whenever the client takes or gives bytes, or nothing while it is the server that the client waits
 * for. The kernel takes megabytes at once and asks for more only when many have gone, so a slow reader shows in its send
 * queue long before a write completes.
 */
async function progressOf(
  req: Req,
  res: Res,
  queues: SendQueues,
  pollMs: number,
): Promise<string | undefined> {
  const { socket } = req;
  const stream = streamOf(res);
  const isSending = (stream ?? socket).writableLength > 0 || res.locals.isDraining === true;
  if (!isSending && (req.complete || req.readableFlowing !== true) && !res.writableEnded) return undefined;
  if (!stream) return `${socket.bytesRead + socket.bytesWritten} ${isSending ? await queues.of(socket) : ''}`;
  // The queue of a shared connection says nothing about this stream while its neighbours move.
  const isAlone = performance.now() - (lastMovedMs.get(stream.session!) ?? -Infinity) > 2 * pollMs;
  return `${res.locals.lifetime.movedBytes} ${isSending && isAlone ? await queues.of(socket) : ''}`;
}

/** Drops a client, or one stream of it, that moves no byte for a time while the server waits for it. */
export function dropStalled(timeoutMs: number, queues: SendQueues): Handler {
  const pollMs = timeoutMs / POLLS;
  return (req, res, next) => {
    const { lifetime } = res.locals;
    const session = streamOf(res)?.session;
    let last: string | undefined;
    let polls = 0;
    let movedBytes = 0;
    const poll = async (): Promise<void> => {
      if (session && lifetime.movedBytes > movedBytes) lastMovedMs.set(session, performance.now());
      movedBytes = lifetime.movedBytes;
      const progress = await progressOf(req, res, queues, pollMs);
      if (lifetime.isOver) return;
      polls = progress === undefined ? 0 : progress === last ? polls + 1 : 1;
      last = progress;
      if (polls === POLLS) abort(res);
      else if (!session) req.socket.setTimeout(pollMs);
    };
    if (session) {
      const timer = setInterval(() => void poll(), pollMs);
      lifetime.onEnd(() => clearInterval(timer));
    } else res.setTimeout(pollMs, () => void poll());
    next();
  };
}
