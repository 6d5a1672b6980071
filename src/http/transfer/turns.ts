// Node accepts one connection in each turn of its event loop, so a long turn is a queue for every newcomer. All work that
// makes, reads or hashes bytes goes through here, and a turn does only a little of it.

/** How much work a turn does while several transfers wait, and while one is alone. */
const TURN_MS = { crowded: 0.3, alone: 1 };
/** How long after two transfers last waited together the loop still counts as crowded. */
const CROWDED_FOR_MS = 100;
/** A step that is longer than a crowded turn owes so many times the excess to the connections that wait to be accepted. */
const DEBT_FACTOR = 4;
/** After this much work, the next turn does none, so that two such steps never hold up one request. */
const LONG_STEP_MS = 4;

/** First in, first out, with no cost for its length. */
class Line {
  private front: (() => void)[] = [];
  private back: (() => void)[] = [];

  get length(): number {
    return this.front.length + this.back.length;
  }

  add(work: () => void): void {
    this.back.push(work);
  }

  take(): (() => void) | undefined {
    if (this.front.length === 0) [this.front, this.back] = [this.back.reverse(), this.front];
    return this.front.pop();
  }
}

export class Turns {
  /** A transfer's first step does not wait behind those that have had many. */
  private readonly newcomers = new Line();
  private readonly regulars = new Line();
  private spentMs = 0;
  private isScheduled = false;
  private crowdedUntilMs = 0;
  private inDebtUntilMs = 0;
  private hasAccepted = false;

  /** How long one step should take at most. */
  get stepMs(): number {
    return performance.now() < this.crowdedUntilMs ? TURN_MS.crowded : TURN_MS.alone;
  }

  get isCrowded(): boolean {
    return this.stepMs === TURN_MS.crowded;
  }

  /** Runs a short step now if this turn has time for it and nobody waits, and otherwise in its order. */
  run<T>(step: () => T, isFirst = false): T | Promise<T> {
    // First steps always wait, so that small responses leave together, and wake a client once for many.
    if (!isFirst && this.regulars.length === 0 && this.spentMs < this.stepMs && !this.isGivingWay)
      return this.timed(step);
    if (!isFirst && this.regulars.length > 0) this.crowdedUntilMs = performance.now() + CROWDED_FOR_MS;
    this.schedule();
    return new Promise((resolve, reject) => {
      (isFirst ? this.newcomers : this.regulars).add(() => {
        try {
          resolve(this.timed(step));
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  /** Counts work that could not wait, such as bytes that have arrived. It gives whether its transfer may go straight on. */
  spend(ms: number): boolean {
    this.spentMs += ms;
    this.schedule();
    return this.regulars.length === 0 && this.spentMs < this.stepMs;
  }

  /** Call this for each new connection. More may be waiting behind it. */
  noteAccepted(): void {
    this.hasAccepted = true;
  }

  private get isGivingWay(): boolean {
    return this.hasAccepted && performance.now() < this.inDebtUntilMs;
  }

  private timed<T>(step: () => T): T {
    const startMs = performance.now();
    try {
      return step();
    } finally {
      const endMs = performance.now();
      this.spentMs += endMs - startMs;
      this.inDebtUntilMs = Math.max(
        this.inDebtUntilMs,
        endMs + DEBT_FACTOR * (endMs - startMs - TURN_MS.crowded),
      );
      this.schedule();
    }
  }

  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => this.takeTurn());
  }

  /** Each line gets at least one step, so neither can starve the other. */
  private takeTurn(): void {
    const { newcomers, regulars, stepMs } = this;
    const isSkipped = this.isGivingWay || this.spentMs > LONG_STEP_MS;
    this.isScheduled = this.hasAccepted = false;
    this.spentMs = 0;
    if (isSkipped) return this.schedule();
    do newcomers.take()?.();
    while (newcomers.length > 0 && this.spentMs < TURN_MS.alone);
    do regulars.take()?.();
    while (regulars.length > 0 && this.spentMs < stepMs);
  }
}
