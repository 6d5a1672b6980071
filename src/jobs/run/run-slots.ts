/** How many jobs run at once on one volume. Each volume has its own count, so one that hangs blocks no other. */
const MAX_RUNNING = 16;

/** Lets a volume's jobs run in the order in which they asked. */
export class RunSlots {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  async withSlot(signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    signal.throwIfAborted();
    if (this.running < MAX_RUNNING) this.running++;
    else await this.handOver(signal);
    try {
      await work();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.running--;
    }
  }

  private handOver(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(leave);
        signal.removeEventListener('abort', leave);
        if (signal.aborted) reject(signal.reason);
        else resolve();
      };
      this.waiting.add(leave);
      signal.addEventListener('abort', leave);
    });
  }
}
