import type { Pacer } from '../../runtime/pacer.js';
import type { Res } from '../context.js';

/** Node reads up to 2 MB of a socket in one go. After this much work on it, other requests are let run. */
const SLICE_MS = 5;
/** A paced upload is paused only once it is this far ahead, because a timer is no finer. */
const LEAST_PAUSE_MS = 5;

/** Whether the client waits for a 100 (Continue) before it sends its body. */
export function awaitsContinue({ req, locals }: Res): boolean {
  return req.headers.expect !== undefined && req.httpVersion !== '1.0' && !locals.hasContinued;
}

/**
 * Passes each chunk of a body to `take`, which may refuse it. It gives the length that was read, unless the client left.
 * With `stopAt`, reading is paused for good once the byte at that offset has come.
 */
export async function readBody(
  res: Res,
  take: (chunk: Buffer) => void,
  { pacer, stopAt = Infinity }: { pacer?: Pacer; stopAt?: number } = {},
): Promise<number | undefined> {
  const { req } = res;
  const { lifetime } = res.locals;
  // The server leaves this to the handlers, so that a refusal comes before the body is sent.
  if (awaitsContinue(res)) res.writeContinue();
  res.locals.hasContinued = true;
  let bytes = 0;
  let busyMs = 0;
  let failure: unknown;
  let timer: NodeJS.Timeout | undefined;
  await lifetime.until((done) => {
    const stop = (): void => {
      req.off('data', onData).pause();
      done();
    };
    const onData = (chunk: Buffer): void => {
      const waitMs = pacer?.waitMs(Math.min(chunk.length, stopAt - bytes)) ?? 0;
      bytes += chunk.length;
      lifetime.movedBytes += chunk.length;
      const startMs = performance.now();
      try {
        take(chunk);
      } catch (error) {
        failure = error;
      }
      busyMs += performance.now() - startMs;
      if (failure !== undefined || bytes > stopAt) return stop();
      if (waitMs < LEAST_PAUSE_MS && busyMs < SLICE_MS) return;
      busyMs = 0;
      req.pause();
      if (waitMs < LEAST_PAUSE_MS) setImmediate(() => req.resume());
      else timer = setTimeout(() => req.resume(), waitMs);
    };
    req.once('end', done).on('data', onData);
  });
  clearTimeout(timer);
  if (failure !== undefined) throw failure;
  // The last chunk has its time too.
  if (pacer) await lifetime.sleep(pacer.waitMs(0));
  return lifetime.isOver || req.aborted ? undefined : bytes;
}
