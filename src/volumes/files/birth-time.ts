import { type BigIntStats, type Stats, statSync } from 'node:fs';
import { ignoringErrno } from '../failures.js';

/**
 * Whether a file's birth time is real. Where Linux refuses statx, as old kernels and some seccomp profiles do, Node
 * gives the change time in its place. /proc keeps no birth times, so one that shows there is such a stand-in.
 */
export function hasBirthTime({ birthtimeMs, ctimeMs }: Stats | BigIntStats): boolean {
  if (birthtimeMs <= 0) return false;
  return birthtimeMs !== ctimeMs || !ignoringErrno(() => statSync('/proc').birthtimeMs);
}
