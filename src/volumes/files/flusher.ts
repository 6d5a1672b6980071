import { Thread } from '../../runtime/thread.js';
import type { FlushCalls, FlushMode } from './flush-thread.js';

const THREADS = 2;
/** A second thread is worth starting only for this many files. */
const SHARED_FROM = 8;

export type Flushing = Pick<Flusher, 'flush'>;

/** A filesystem in memory has nothing to sync, so it is spared the threads. */
export const NO_FLUSHING: Flushing = { flush: () => Promise.resolve() };

/**
 * Syncs files while the calling thread goes on. Node's own asynchronous calls are not used, because they share four
 * threads across the whole process, and one volume that hangs would take them all.
 */
export class Flusher {
  private readonly threads = Array.from(
    { length: THREADS },
    () => new Thread<FlushCalls>('dist/cli/flush-thread.js'),
  );

  /** It ends only when no thread uses the descriptors any more, even if one has failed. */
  async flush(descriptors: number[], mode: FlushMode): Promise<void> {
    const threads = this.threads
      .toSorted((a, b) => a.load - b.load)
      .slice(0, descriptors.length < SHARED_FROM ? 1 : THREADS);
    const shares = threads.map((thread, i) => {
      const share = descriptors.filter((_, at) => at % threads.length === i);
      return thread.run((remote) => remote.flush(share, mode));
    });
    await Promise.allSettled(shares);
    await Promise.all(shares);
  }
}
