import { KB, MB } from '../../units/size.js';
import type { Res } from '../context.js';
import { streamOf } from './http2.js';
import type { Pace } from './pace.js';
import type { Turns } from './turns.js';

/** About how fast Linux and Node hand an upload over. That work is done before it can be timed. */
const READ_BYTES_PER_MS = 2 * MB;
/** An upload that goes on reads at least this much before it can be paused again. */
const READ_BYTES = 128 * KB;
/** A paced upload waits only once it is this far ahead, because a timer is no finer. */
const LEAST_PAUSE_MS = 2;

export interface Reading {
  /** A short body needs none. */
  turns?: Turns;
  pace?: Pace;
  /** Reading is paused for good once the byte at this offset has come. */
  stopAt?: number;
}

export function hasBody(res: Res): boolean {
  const { headers } = res.req;
  const stream = streamOf(res);
  if (stream) return !stream.endAfterHeaders;
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** Whether the client waits for a 100 (Continue) before it sends its body. */
export function awaitsContinue({ req, locals }: Res): boolean {
  return req.headers.expect !== undefined && req.httpVersion !== '1.0' && !locals.hasContinued;
}

/** Passes each chunk of a body to `take`, which may refuse it. It gives the length that was read, unless the client left. */
export async function readBody(
  res: Res,
  take: (chunk: Buffer) => void,
  { turns, pace, stopAt = Infinity }: Reading = {},
): Promise<number | undefined> {
  const { req } = res;
  const { lifetime } = res.locals;
  // The server leaves this to the handlers, so that a refusal comes before the body is sent.
  if (awaitsContinue(res)) res.writeContinue();
  res.locals.hasContinued = true;
  let bytes = 0;
  let unbookedBytes = 0;
  let isDone = false;
  let failure: unknown;
  let wake: () => void;
  const finish = (): void => {
    isDone = true;
    wake();
  };
  const onData = (chunk: Buffer): void => {
    const { length } = chunk;
    unbookedBytes += Math.min(length, stopAt - bytes);
    bytes += length;
    lifetime.movedBytes += length;
    const startMs = performance.now();
    try {
      take(chunk);
    } catch (error) {
      failure = error;
    }
    const mayGoOn = turns?.spend(performance.now() - startMs + length / READ_BYTES_PER_MS) ?? true;
    isDone = failure !== undefined || bytes > stopAt;
    if (isDone) req.off('data', onData);
    if (!isDone && mayGoOn && (!pace || unbookedBytes < pace.sliceBytes())) return;
    req.pause();
    wake();
  };
  await lifetime.until((done) => {
    wake = done;
    req.once('end', finish).on('data', onData);
  });
  while (failure === undefined && !lifetime.isOver) {
    // The last bytes have their time too.
    while (pace && unbookedBytes >= (isDone ? 1 : pace.sliceBytes()) && !lifetime.isOver) {
      const booked = pace.isShared ? Math.min(unbookedBytes, pace.sliceBytes()) : unbookedBytes;
      unbookedBytes -= booked;
      const waitMs = await pace.book(booked);
      if (waitMs >= (isDone ? 0 : LEAST_PAUSE_MS)) await lifetime.sleep(waitMs);
    }
    if (isDone && (!pace || unbookedBytes === 0)) break;
    await turns?.run(() => turns.spend(READ_BYTES / READ_BYTES_PER_MS));
    await lifetime.until((done) => {
      wake = done;
      if (isDone) done();
      else req.resume();
    });
  }
  if (failure !== undefined) throw failure;
  return lifetime.isOver || req.aborted ? undefined : bytes;
}
