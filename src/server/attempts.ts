const MAX_KEYS = 100_000;
const KEEP_MS = 600_000;

/** Counts the requests that carry each `attempt` key. A key is forgotten ten minutes after its last use, or when it is the oldest of too many. */
export class Attempts {
  /** In the order of their last use. */
  private readonly keys = new Map<string, { count: number; usedAtMs: number }>();

  /** Gives the number of this attempt, from 1. */
  count(key: string, nowMs = performance.now()): number {
    const last = this.keys.get(key);
    const count = last && nowMs - last.usedAtMs < KEEP_MS ? last.count + 1 : 1;
    this.keys.delete(key);
    this.keys.set(key, { count, usedAtMs: nowMs });
    for (const [oldest, { usedAtMs }] of this.keys) {
      if (this.keys.size <= MAX_KEYS && nowMs - usedAtMs < KEEP_MS) break;
      this.keys.delete(oldest);
    }
    return count;
  }
}
