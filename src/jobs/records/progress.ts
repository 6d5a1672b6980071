const COUNTERS = [
  'bytesWritten',
  'bytesOnDisk',
  'bytesSkipped',
  'filesWritten',
  'filesSkipped',
  /** The position of the next file that no thread has taken. */
  'cursor',
  /** The part of the job's promise that has been used. */
  'spentBytes',
  'spentInodes',
  /** The part of `spentBytes` that is in files under their final names. */
  'namedBytes',
  'halt',
] as const;

type Counter = (typeof COUNTERS)[number];

/** `pause` keeps an unfinished file for the next start, and `abort` removes it. */
const HALTS = [undefined, 'pause', 'abort'] as const;

export type Counts = Record<
  'bytesWritten' | 'bytesOnDisk' | 'bytesSkipped' | 'filesWritten' | 'filesSkipped',
  number
>;

/** A running job's counters, in memory that all threads share. */
export class Progress {
  constructor(readonly shared = new BigInt64Array(new SharedArrayBuffer(8 * COUNTERS.length))) {}

  get(counter: Counter): number {
    return Number(Atomics.load(this.shared, COUNTERS.indexOf(counter)));
  }

  /** Returns the value from before. */
  add(counter: Counter, amount: number): number {
    return Number(Atomics.add(this.shared, COUNTERS.indexOf(counter), BigInt(amount)));
  }

  get halt(): (typeof HALTS)[number] {
    return HALTS[this.get('halt')];
  }

  /** Asks the job's threads to stop. An abort is never turned back into a pause. */
  stop(halt: 'pause' | 'abort'): void {
    const level = Math.max(this.get('halt'), HALTS.indexOf(halt));
    Atomics.store(this.shared, COUNTERS.indexOf('halt'), BigInt(level));
  }

  counts(): Counts {
    return {
      bytesWritten: this.get('bytesWritten'),
      bytesOnDisk: this.get('bytesOnDisk'),
      bytesSkipped: this.get('bytesSkipped'),
      filesWritten: this.get('filesWritten'),
      filesSkipped: this.get('filesSkipped'),
    };
  }
}
