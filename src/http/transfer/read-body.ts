import type { Res } from '../context.js';

/** Node reads up to 2 MB of a socket in one go. After this much work on it, other requests get a turn. */
const TURN_MS = 5;

/** Passes each chunk of a body to `take`, which may refuse it. It gives the length, unless the client left. */
export async function readBody(res: Res, take: (chunk: Buffer) => void): Promise<number | undefined> {
  const { req } = res;
  // The server leaves this to the handlers, so that a refusal comes before the body is sent.
  if (req.headers.expect !== undefined && req.httpVersion === '1.1') res.writeContinue();
  let [bytes, busyMs] = [0, 0];
  let failure: unknown;
  await res.locals.lifetime.until((done) => {
    req.once('end', done).on('data', (chunk: Buffer) => {
      try {
        bytes += chunk.length;
        const startMs = performance.now();
        if (failure === undefined) take(chunk);
        busyMs += performance.now() - startMs;
        if (busyMs < TURN_MS) return;
        busyMs = 0;
        req.pause();
        setImmediate(() => req.resume());
      } catch (error) {
        failure = error;
        done();
      }
    });
  });
  if (failure !== undefined) throw failure;
  return req.complete ? bytes : undefined;
}
