import type { Http2Session } from 'node:http2';
import type { Res } from '../context.js';
import type { OpenList } from '../open-list.js';
import { abort } from '../transfer/faults.js';
import { streamOf } from '../transfer/http2.js';
import type { SendQueues } from '../transfer/sockets.js';

const POLLS = 8;

/** When a poll last found that a stream of each HTTP/2 connection had moved. */
const lastMovedMs = new WeakMap<Http2Session, number>();

/**
 * A text that changes whenever the client takes or gives bytes, or nothing while it is the server that the client waits
 * for. The kernel takes megabytes at once and asks for more only when many have gone, so a slow reader shows in its send
 * queue long before a write completes.
 */
async function progressOf(res: Res, queues: SendQueues, pollMs: number): Promise<string | undefined> {
  const { req } = res;
  const { socket } = req;
  const stream = streamOf(res);
  const isSending = (stream ?? socket).writableLength > 0 || res.locals.isDraining === true;
  if (!isSending && (req.complete || req.readableFlowing !== true) && !res.writableEnded) return undefined;
  if (!stream) return `${socket.bytesRead + socket.bytesWritten} ${isSending ? await queues.of(socket) : ''}`;
  // The queue of a shared connection says nothing about this stream while its neighbours move.
  const isAlone = performance.now() - (lastMovedMs.get(stream.session!) ?? -Infinity) > 4 * pollMs;
  return `${res.locals.lifetime.movedBytes} ${isSending && isAlone ? await queues.of(socket) : ''}`;
}

interface Watch {
  progress: string | undefined;
  /** How many polls in a row have found that progress. */
  polls: number;
  movedBytes: number;
}

/**
 * Drops a client, or one stream of it, that moves no byte for a time while the server waits for it. One timer serves all
 * open responses, since a timer for each would slow the small ones. It gives the function that stops it.
 */
export function dropStalled(open: OpenList<Res>, timeoutMs: number, queues: SendQueues): () => void {
  const pollMs = timeoutMs / POLLS;
  const watches = new WeakMap<Res, Watch>();
  const poll = async (res: Res): Promise<void> => {
    const { lifetime } = res.locals;
    const session = streamOf(res)?.session;
    const watch = watches.get(res) ?? { progress: undefined, polls: 0, movedBytes: 0 };
    watches.set(res, watch);
    if (session && lifetime.movedBytes > watch.movedBytes) lastMovedMs.set(session, performance.now());
    watch.movedBytes = lifetime.movedBytes;
    const progress = await progressOf(res, queues, pollMs);
    watch.polls = progress !== undefined && progress === watch.progress ? watch.polls + 1 : 0;
    watch.progress = progress;
    if (watch.polls === POLLS && !lifetime.isOver) abort(res);
  };
  const timer = setInterval(() => {
    for (const res of open.all()) if (res.socket) void poll(res);
  }, pollMs).unref();
  return () => clearInterval(timer);
}
