import { setImmediate } from 'node:timers/promises';

const SHIFT_MS = 5;

/** Returns a function for a long loop to await, which lets the thread's other tasks run every few milliseconds. */
export function timeSlicer(): () => Promise<void> | undefined {
  let endMs = performance.now() + SHIFT_MS;
  return () => {
    if (performance.now() < endMs) return undefined;
    return setImmediate().then(() => {
      endMs = performance.now() + SHIFT_MS;
    });
  };
}
