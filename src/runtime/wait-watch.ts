import { readFileSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';

const IDLE = 0;
const UNKNOWN_THREAD = -1;

function ownThreadId(): number {
  try {
    return Number(basename(readlinkSync('/proc/thread-self')));
  } catch {
    return UNKNOWN_THREAD;
  }
}

/** Lets one thread see whether another is waiting in a system call, and not for its start or for the processor. */
export class WaitWatch {
  /** It holds the id of the thread that is in `during`. */
  constructor(readonly shared = new Int32Array(new SharedArrayBuffer(4))) {}

  during<T>(calls: () => T): T {
    Atomics.store(this.shared, 0, ownThreadId());
    try {
      return calls();
    } finally {
      Atomics.store(this.shared, 0, IDLE);
    }
  }

  /** Only Linux tells a thread's state, in proc_pid_stat(5). Elsewhere all the time in `during` counts. */
  isWaiting(): boolean {
    const thread = Atomics.load(this.shared, 0);
    if (thread === IDLE) return false;
    try {
      return !/\) R [^)]*$/.test(readFileSync(`/proc/self/task/${thread}/stat`, 'utf8'));
    } catch {
      return true;
    }
  }
}
