import type { Schemas } from '../../api/schemas.js';
import { Speedometer } from '../../telemetry/speedometer.js';
import { Progress } from './progress.js';
import type { JobRecord } from './record.js';

/** A job that this process has on record. */
export class Job {
  /** The counters of its run. They exist until it ends. */
  progress: Progress | undefined;
  /** Whether the record has changes that the state folder refused. */
  isUnsaved = false;
  /** Set while its files are being removed. */
  removal: Promise<void> | undefined;
  private meter: Speedometer | undefined;
  private meteredBytes = 0;
  private readonly waiters = new Set<() => void>();

  constructor(public record: JobRecord) {
    if (!this.hasEnded) this.progress = new Progress();
  }

  get id(): string {
    return this.record.id;
  }

  get hasEnded(): boolean {
    return this.record.state !== 'queued' && this.record.state !== 'running';
  }

  /** Resolves when the job ends or is paused for a shutdown, or after a time. */
  async settled(timeoutMs?: number): Promise<void> {
    if (!this.progress) return;
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        resolve();
      };
      const timer = timeoutMs === undefined ? undefined : setTimeout(wake, timeoutMs);
      this.waiters.add(wake);
    });
  }

  /** Ends this run, with the record as it then stands. */
  settle(record: JobRecord): void {
    [this.record, this.progress, this.meter] = [record, undefined, undefined];
    for (const wake of this.waiters) wake();
  }

  startMeter(): void {
    [this.meter, this.meteredBytes] = [new Speedometer(), this.progress!.get('bytesWritten')];
  }

  /** Feeds the meter. It is called several times a second. */
  sample(): void {
    if (!this.progress || !this.meter) return;
    const bytes = this.progress.get('bytesWritten');
    this.meter.add(Math.max(0, bytes - this.meteredBytes));
    this.meteredBytes = bytes;
  }

  view(): Schemas['Job'] {
    this.sample();
    const { record } = this;
    const { id, type, state, volume, order, createdAt, startedAt, finishedAt, bytesTotal, filesTotal } =
      record;
    const counts = this.progress?.counts() ?? record.counts;
    const runMs = Date.parse(finishedAt ?? '') - Date.parse(startedAt ?? '');
    const bytesPerSecond =
      this.meter?.read() ?? (Math.round((1000 * counts.bytesWritten) / Math.max(1, runMs)) || 0);
    const leftBytes = Math.max(0, bytesTotal - counts.bytesWritten - counts.bytesSkipped);
    const isMoving = state === 'running' && bytesPerSecond > 0;
    return {
      id,
      type,
      state,
      volume,
      directory: order.directory,
      seed: order.seed,
      spec: order.spec,
      createdAt,
      startedAt,
      finishedAt,
      expiresAt: record.expiresAt,
      filesRemovedAt: record.filesRemovedAt,
      bytesTotal,
      filesTotal,
      ...counts,
      bytesPerSecond,
      etaSeconds: isMoving
        ? Math.ceil((10 * leftBytes) / bytesPerSecond) / 10
        : state === 'succeeded'
          ? 0
          : null,
      error: record.error,
      verifies: record.verifies,
      verification: record.verification,
    };
  }
}
