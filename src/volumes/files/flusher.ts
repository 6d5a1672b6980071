import { Thread } from '../../runtime/thread.js';
import type { FlushCalls } from './flush-thread.js';
import type { FlushMode, Flushing } from './flush.js';

const THREADS = 2;
/** A second thread is worth starting only for this many files. */
const SHARED_FROM = 8;

/**
 * Syncs files while the calling thread goes on. Node's own asynchronous calls are not used, because they share four
 * threads across the whole process, and one volume that hangs would take them all.
 */
export class Flusher implements Flushing {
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
