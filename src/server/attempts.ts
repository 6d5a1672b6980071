import { LRUCache } from 'lru-cache';

const MAX_KEYS = 100_000;
const KEEP_MS = 600_000;

/** Counts the requests that carry each `attempt` key. A key is forgotten ten minutes after its last use, or when it is the oldest of too many. */
export class Attempts {
  private readonly counts: LRUCache<string, number>;

  constructor(clock: { now(): number } = performance) {
    // With `max`, the room for all keys would be taken at the start.
    this.counts = new LRUCache({
      maxSize: MAX_KEYS,
      sizeCalculation: () => 1,
      ttl: KEEP_MS,
      ttlResolution: 0,
      perf: clock,
    });
  }

  /** Gives the number of this attempt, from 1. */
  count(key: string): number {
    const count = (this.counts.get(key) ?? 0) + 1;
    // A key that was cut from a URL would keep all of that URL alive.
    this.counts.set(structuredClone(key), count);
    return count;
  }
}
