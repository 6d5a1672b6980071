/** How much lost time a transfer may make up by going faster. It bounds the burst after a pause. */
const CATCH_UP_MS = 250;
const KEPT_ARREARS_MS = 20;

/** Spreads bytes over time by the clock, so that late timers do not add up. */
export class Pacer {
  private dueMs = performance.now();

  constructor(private readonly bytesPerSecond: number) {}

  /** The bytes that fall due in one tick. */
  sliceBytes(tickMs: number): number {
    return Math.max(1, Math.floor((this.bytesPerSecond * tickMs) / 1000));
  }

  /** Gives up all but a moment of the time that was lost so far. */
  dropArrears(): void {
    this.dueMs = Math.max(this.dueMs, performance.now() - KEPT_ARREARS_MS);
  }

  /** Books `bytes`, and says how long to wait before they go. */
  waitMs(bytes: number): number {
    const now = performance.now();
    this.dueMs = Math.max(this.dueMs, now - CATCH_UP_MS) + (1000 * bytes) / this.bytesPerSecond;
    return Math.max(0, this.dueMs - now);
  }
}
