import type { Remote } from './rpc.js';
import { Thread } from './thread.js';

/** Threads that all take the same calls. */
export class ThreadPool<Calls> {
  private readonly threads: Thread<Calls>[];

  constructor(
    readonly size: number,
    entry: string,
    workerData: unknown,
  ) {
    this.threads = Array.from({ length: size }, () => new Thread(entry, workerData));
  }

  /** Runs a call on the least busy thread. */
  run<T>(call: (remote: Remote<Calls>) => Promise<T>): Promise<T> {
    return this.threads.reduce((idlest, thread) => (thread.load < idlest.load ? thread : idlest)).run(call);
  }

  /** Runs copies of a call side by side. When one fails the others are stopped, and its error is thrown once all have. */
  async inParallel<T>(
    count: number,
    signal: AbortSignal,
    call: (remote: Remote<Calls>, signal: AbortSignal) => Promise<T>,
  ): Promise<T[]> {
    const failure = new AbortController();
    const stop = (): void => failure.abort(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener('abort', stop);
    const copies = Array.from({ length: count }, () => this.run((remote) => call(remote, failure.signal)));
    await Promise.all(copies.map((copy) => copy.catch((error: unknown) => failure.abort(error))));
    signal.removeEventListener('abort', stop);
    failure.signal.throwIfAborted();
    return Promise.all(copies);
  }

  close(): void {
    for (const thread of this.threads) thread.close();
  }
}
