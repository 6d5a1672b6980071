import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 5;

export type YieldIfDue = () => Promise<void> | undefined;

/**
 * Returns a function for a long loop to await. Every few milliseconds it lets the thread's other tasks run, and it
 * throws once `signal` is aborted.
 */
export function timeSlicer(signal?: AbortSignal): YieldIfDue {
  let endMs = performance.now() + SLICE_MS;
  return () => {
    if (performance.now() < endMs) return undefined;
    return setImmediate().then(() => {
      signal?.throwIfAborted();
      endMs = performance.now() + SLICE_MS;
    });
  };
}
