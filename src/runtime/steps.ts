import { within } from '../errors.js';
import type { YieldIfDue } from './time-slicer.js';

/** Work that yields after each short step. Whoever runs it may let other work in between, or give it up. */
export type Steps<T> = Generator<void, T, void>;

export function finish<T>(steps: Steps<T>): T {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

export async function finishInSlices<T>(steps: Steps<T>, yieldIfDue: YieldIfDue): Promise<T> {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
    await yieldIfDue();
  }
}

/** `within`, for work in steps. */
export function* stepsWithin<T>(where: string, steps: Steps<T>): Steps<T> {
  for (;;) {
    const { done, value } = within(where, () => steps.next());
    if (done) return value;
    yield;
  }
}
