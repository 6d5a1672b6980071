import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Asset } from '../content/assets/assets.js';
import { KINDS } from '../content/registry.js';
import { BallastError, messageOf, shuttingDown } from '../errors.js';
import { packageFile } from '../runtime/package-files.js';
import { type Connection, type Remote, connect } from '../runtime/rpc.js';
import type { Tasks, ThreadData } from './task-thread.js';

const MAX_THREADS = 4;

interface Thread {
  worker: Worker;
  connection: Connection<Tasks>;
  tasks: number;
}

/** The writer threads. They start when there is work for them. */
export class TaskThreads {
  readonly size = Math.max(2, Math.min(MAX_THREADS, availableParallelism()));
  private readonly threads = new Set<Thread>();
  private readonly data: ThreadData;
  private isClosed = false;

  constructor(assets: Asset[], maxBytes: number) {
    const bytesByKind = new BigInt64Array(new SharedArrayBuffer(8 * KINDS.length));
    this.data = { assets, maxBytes, bytesByKind, turn: new Int32Array(new SharedArrayBuffer(4)) };
  }

  /** Runs a task on the least busy thread. */
  async run<T>(call: (tasks: Remote<Tasks>) => Promise<T>): Promise<T> {
    if (this.isClosed) throw shuttingDown();
    const [idlest] = [...this.threads].sort((a, b) => a.tasks - b.tasks);
    const thread = idlest && (idlest.tasks === 0 || this.threads.size === this.size) ? idlest : this.start();
    thread.tasks++;
    return call(thread.connection.remote).finally(() => thread.tasks--);
  }

  /** The bytes of each kind that have been written since the last call. */
  takeWritten(): [kind: string, bytes: number][] {
    const written = KINDS.map(({ name }, i): [string, number] => [
      name,
      Number(Atomics.exchange(this.data.bytesByKind, i, 0n)),
    ]);
    return written.filter(([, bytes]) => bytes > 0);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.threads].map(({ worker }) => worker.terminate()));
  }

  private start(): Thread {
    const worker = new Worker(packageFile('dist/jobs/task-thread.js'), {
      workerData: this.data,
      execArgv: [],
      // Tasks keep almost nothing, so a small nursery costs no time and keeps memory flat.
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
    });
    const connection = connect<Tasks>({
      send: (message) => worker.postMessage(message),
      listen: (receive) => worker.on('message', receive),
    });
    const thread = { worker, connection, tasks: 0 };
    const end = (error: Error): void => {
      this.threads.delete(thread);
      connection.close(error);
    };
    worker.on('error', (error) =>
      end(new BallastError('internal_error', `A writer thread failed: ${messageOf(error)}`)),
    );
    worker.on('exit', () => end(shuttingDown()));
    this.threads.add(thread);
    return thread;
  }
}
