import { setFlagsFromString } from 'node:v8';

/** A paced stream writes this often. With many of them the tick grows, so that all together stay under a limit. */
const TICK_MS = 10;
const MAX_TICKS_PER_SECOND = 8000;
/**
 * What a stream allocates lives until its next tick, so in a crowd it reaches the old generation. V8 would let that grow to
 * four times what is in use. The lower limit holds only for a crowd, because it slows uploads over HTTP/2 by a third.
 */
const CROWD = { streams: 2000, heapGrowthPercent: 50 };

/** Counts a process's paced transfers, and keeps the work and the memory that a crowd of them takes within bounds. */
export class PacedStreams {
  private count = 0;

  readonly tickMs = (): number => Math.max(TICK_MS, (1000 * this.count) / MAX_TICKS_PER_SECOND);

  enter(): void {
    if (++this.count === CROWD.streams)
      setFlagsFromString(`--heap-growing-percent=${CROWD.heapGrowthPercent}`);
  }

  leave(): void {
    // With 0, V8 chooses.
    if (this.count-- === CROWD.streams) setFlagsFromString('--heap-growing-percent=0');
  }
}
