import { Worker, parentPort } from 'node:worker_threads';
import { BallastError, messageOf, shuttingDown } from '../errors.js';
import { packageFile } from './package-files.js';
import { type Connection, type Remote, connect } from './rpc.js';

const IDLE_MS = 30_000;

/** A worker thread that starts when it is called, and by default ends when it has been idle for a while. */
export class Thread<Calls> {
  /** How many calls have no answer yet. */
  load = 0;
  private running: { worker: Worker; connection: Connection<Calls> } | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private isClosed = false;

  /** `entry` is an entry of scripts/bundle.js that calls `answerCalls`. */
  constructor(
    private readonly entry: string,
    private readonly workerData?: unknown,
    private readonly endsWhenIdle = true,
  ) {}

  async run<T>(call: (remote: Remote<Calls>) => Promise<T>): Promise<T> {
    if (this.isClosed) throw shuttingDown();
    const { worker, connection } = (this.running ??= this.start());
    clearTimeout(this.idleTimer);
    worker.ref();
    this.load++;
    try {
      return await call(connection.remote);
    } finally {
      if (--this.load === 0) {
        worker.unref();
        if (this.endsWhenIdle) this.idleTimer = setTimeout(() => this.stop(), IDLE_MS).unref();
      }
    }
  }

  /** It does not wait for the thread, which may be stuck in a system call. */
  close(): void {
    this.isClosed = true;
    this.stop();
  }

  private stop(): void {
    clearTimeout(this.idleTimer);
    this.running?.connection.close(shuttingDown());
    void this.running?.worker.terminate();
    this.running = undefined;
  }

  private start(): NonNullable<typeof this.running> {
    const worker = new Worker(packageFile(this.entry), {
      workerData: this.workerData,
      execArgv: [],
      // Calls keep almost nothing, so a small young generation costs no time and keeps memory flat. No thread comes near
      // the other limit, but under it V8 collects the old generation once that has grown by half, and not fourfold.
      resourceLimits: { maxYoungGenerationSizeMb: 6, maxOldGenerationSizeMb: 1024 },
    });
    const connection = connect<Calls>({
      send: (message) => worker.postMessage(message),
      listen: (receive) => worker.on('message', receive),
    });
    worker.on('error', (error) => {
      if (this.running?.worker === worker) this.running = undefined;
      connection.close(new BallastError('internal_error', `A thread failed: ${messageOf(error)}`));
    });
    return { worker, connection };
  }
}

/** In a worker thread: offers these functions to the `Thread` that started it. */
export function answerCalls(calls: object): void {
  connect(
    {
      send: (message) => parentPort!.postMessage(message),
      listen: (receive) => parentPort!.on('message', receive),
    },
    calls,
  );
}
