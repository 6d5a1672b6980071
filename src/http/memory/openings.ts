import type { Steps } from '../../runtime/steps.js';
import { ClientLeft } from '../transfer/lifetime.js';
import type { Turns } from '../transfer/turns.js';
import { CHEAP_BYTES, type MemoryBudget } from './budget.js';

const SLICE_MS = 1;

/**
 * Runs the work that comes before a response, such as reading a schema or planning a set, in short slices. What an
 * opening holds is known only at its end, so only one costly opening runs at a time.
 */
export class Openings {
  /** The costly ones in the order of their arrival, each as the function that starts it. The first is running. */
  private readonly line = new Set<() => void>();

  constructor(
    private readonly budget: MemoryBudget,
    private readonly turns: Turns,
  ) {}

  /** It stops when `signal` says that nobody waits for it. */
  async run<T>(steps: Steps<T>, expectedBytes: number, signal: AbortSignal): Promise<T> {
    const { budget, line } = this;
    budget.expectShared(expectedBytes);
    if (expectedBytes <= CHEAP_BYTES) return this.inSlices(steps, signal);
    let start!: () => void;
    const started = new Promise<void>((resolve) => (start = resolve));
    signal.addEventListener('abort', start);
    try {
      if (line.add(start).size > 1) await started;
      if (signal.aborted) throw new ClientLeft();
      budget.expectShared(expectedBytes);
      return await this.inSlices(steps, signal);
    } finally {
      line.delete(start);
      line.values().next().value?.();
    }
  }

  private async inSlices<T>(steps: Steps<T>, signal: AbortSignal): Promise<T> {
    const slice = (): IteratorResult<void, T> => {
      for (const endMs = performance.now() + SLICE_MS; !signal.aborted;) {
        const result = steps.next();
        if (result.done || performance.now() > endMs) return result;
      }
      throw new ClientLeft();
    };
    for (;;) {
      const { done, value } = await this.turns.run(slice, true);
      if (done) return value;
    }
  }
}
