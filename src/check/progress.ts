import { SharedCounters } from '../runtime/shared-counters.js';

const COUNTERS = [
  'bytesRead',
  'filesChecked',
  'filesSkipped',
  'bytesSkipped',
  /** The position of the next file that no thread has taken. */
  'cursor',
] as const;

/** A running check's counters. */
export class CheckProgress extends SharedCounters<(typeof COUNTERS)[number]> {
  constructor(shared?: BigInt64Array) {
    super(COUNTERS, shared);
  }
}
