/** A paced stream writes this often. With many of them the tick grows, so that all together stay under a limit. */
const TICK_MS = 10;
const MAX_TICKS_PER_SECOND = 8000;

/** Counts a process's paced transfers, and keeps the work that a crowd of them takes within bounds. */
export class PacedStreams {
  count = 0;

  readonly tickMs = (): number => Math.max(TICK_MS, (1000 * this.count) / MAX_TICKS_PER_SECOND);
}
