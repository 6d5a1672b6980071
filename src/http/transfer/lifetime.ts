import type { ServerResponse } from 'node:http';
import { streamOf } from './http2.js';

/** Ends the work for a request whose client has left. Nobody is told of it. */
export class ClientLeft extends Error {}

/** The time from a request until its response has gone, or its client has. Every wait in it ends when it does. */
export class Lifetime {
  isOver = false;
  /** The bytes of body that have been read or written. */
  movedBytes = 0;
  private readonly startMs = performance.now();
  private readonly endings: (() => void)[] = [];
  private wake: (() => void) | undefined;

  constructor(res: ServerResponse) {
    const end = (): void => {
      if (this.isOver) return;
      this.isOver = true;
      this.wake?.();
      for (const ending of this.endings) ending();
    };
    (streamOf(res) ?? res).on('close', end);
    // A pipelined response that waits for its turn is not told when the connection closes.
    if (res.socket) return;
    const { socket } = res.req;
    socket.setMaxListeners(0).once('close', end);
    this.endings.push(() => socket.off('close', end));
  }

  get ageMs(): number {
    return performance.now() - this.startMs;
  }

  /** A new signal, which is aborted at the end. */
  get signal(): AbortSignal {
    const controller = new AbortController();
    this.onEnd(() => controller.abort());
    return controller.signal;
  }

  onEnd(ending: () => void): void {
    if (this.isOver) ending();
    else this.endings.push(ending);
  }

  /** Waits for a callback. There may be only one wait at a time. */
  until(start: (done: () => void) => void): Promise<void> {
    return new Promise((resolve) => {
      if (this.isOver) return resolve();
      this.wake = resolve;
      start(resolve as () => void);
    });
  }

  async sleep(ms: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await this.until((done) => (timer = setTimeout(done, ms)));
    clearTimeout(timer);
  }
}
