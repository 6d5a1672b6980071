import { SharedCounters } from '../runtime/shared-counters.js';

const COUNTERS = [
  'bytesRead',
  'filesChecked',
  'filesSkipped',
  'bytesSkipped',
  /** The next folder, and the position of the next file, that no thread has taken. */
  'nextFolder',
  'nextPosition',
] as const;

/** A running check's counters. */
export class CheckProgress extends SharedCounters<(typeof COUNTERS)[number]> {
  constructor(shared?: BigInt64Array) {
    super(COUNTERS, shared);
  }
}
