import { SharedCounters } from '../../runtime/shared-counters.js';

const COUNTERS = [
  'bytesWritten',
  'bytesOnDisk',
  'bytesSkipped',
  'filesWritten',
  'filesSkipped',
  /** The position of the next file that no thread has taken. */
  'cursor',
  /** How many threads are writing now. */
  'writers',
  /** The part of the job's promised space that has been used. */
  'spentBytes',
  'spentInodes',
  /** The part of `spentBytes` that is in files under their final names. */
  'namedBytes',
  /** What writers that were stopped have left in unfinished files. It is no part of `bytesWritten`. */
  'leftInPartsBytes',
  /** The earliest and the latest change time that a file had when it got its name, in microseconds since 1970. */
  'firstNamed',
  'lastNamed',
] as const;

type Counter = (typeof COUNTERS)[number];

export type Counts = Record<
  'bytesWritten' | 'bytesOnDisk' | 'bytesSkipped' | 'filesWritten' | 'filesSkipped',
  number
>;

/** A span of the filesystem's clock, in microseconds since 1970. */
export type Span = [first: number, last: number];

export const NO_COUNTS: Counts = {
  bytesWritten: 0,
  bytesOnDisk: 0,
  bytesSkipped: 0,
  filesWritten: 0,
  filesSkipped: 0,
};

/** A running job's counters, in memory that all threads share. */
export class Progress extends SharedCounters<Counter> {
  constructor(shared?: BigInt64Array) {
    super(COUNTERS, shared);
  }

  static startingAt(values: Partial<Record<Counter, number>>): Progress {
    const progress = new Progress();
    for (const counter of COUNTERS) progress.add(counter, values[counter] ?? 0);
    return progress;
  }

  /** Widens `namedSpan` to hold a change time. */
  noteNamed(ctimeMs: number): void {
    this.update('firstNamed', (first) => Math.min(first || Infinity, Math.floor(1000 * ctimeMs)));
    this.update('lastNamed', (last) => Math.max(last, Math.ceil(1000 * ctimeMs)));
  }

  namedSpan(): Span | undefined {
    return this.get('lastNamed') > 0 ? [this.get('firstNamed'), this.get('lastNamed')] : undefined;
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
