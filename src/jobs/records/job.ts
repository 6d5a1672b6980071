import type { Schemas } from '../../api/schemas.js';
import { generationsOf } from '../../plans/generations.js';
import { Speedometer } from '../../telemetry/speedometer.js';
import { type Counts, Progress } from './progress.js';
import { type JobRecord, hasEnded } from './record.js';

const MAX_NAMED_SPANS = 32;

interface LiveCounts {
  counts(): Counts;
}

/** A job that this process has on record. */
export class Job {
  /** Why it cannot go on for now. */
  waitingFor: string | undefined;
  /** Whether the record has changes that the state folder refused. */
  isUnsaved = false;
  /** The live counters, while it has any. */
  private progress: LiveCounts | undefined;
  private meter: Speedometer | undefined;
  private meteredBytes = 0;
  private readonly waiters = new Set<() => void>();

  constructor(public record: JobRecord) {}

  get id(): string {
    return this.record.id;
  }

  get hasEnded(): boolean {
    return hasEnded(this.record);
  }

  /** Changes the record in memory. `JobRegistry.save` stores it. */
  update(changes: Partial<JobRecord>): void {
    this.record = { ...this.record, ...changes };
    if (this.hasEnded) for (const wake of this.waiters) wake();
  }

  /** Resolves when the job ends, or after a time. */
  async ended(timeoutMs: number): Promise<void> {
    if (this.hasEnded) return;
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, timeoutMs);
      this.waiters.add(wake);
    });
  }

  /** Shows these counters in place of the record's. */
  track(progress: LiveCounts): void {
    this.progress = progress;
    this.meteredBytes = progress.counts().bytesWritten;
  }

  /** Copies the live counters into the record. Unfinished files count only if the job `keepsParts`, to go on from them. */
  stopTracking({ keepsParts = false } = {}): void {
    const writing = this.progress instanceof Progress ? this.progress : undefined;
    if (keepsParts) writing?.add('bytesWritten', writing.get('leftInPartsBytes'));
    if (this.progress) this.update({ counts: this.progress.counts() });
    const span = writing?.namedSpan();
    if (span) this.update({ namedSpans: [...(this.record.namedSpans ?? []), span].slice(-MAX_NAMED_SPANS) });
    this.progress = undefined;
  }

  startMeter(): void {
    this.meter = new Speedometer();
  }

  /** Feeds the meter. It is called several times a second. */
  sample(): void {
    if (!this.progress || !this.meter) return;
    const bytes = this.progress.counts().bytesWritten;
    this.meter.add(Math.max(0, bytes - this.meteredBytes));
    this.meteredBytes = bytes;
  }

  view(): Schemas['Job'] {
    this.sample();
    const { record } = this;
    const { id, type, state, volume, resolved, createdAt, startedAt, finishedAt, bytesTotal, filesTotal } =
      record;
    const counts = this.progress?.counts() ?? record.counts;
    const runMs = Date.parse(finishedAt ?? '') - Date.parse(startedAt ?? '');
    const movedBytes = record.changed?.newBytes ?? counts.bytesWritten;
    const meanSpeed = Math.round((1000 * movedBytes) / Math.max(1, runMs)) || 0;
    const bytesPerSecond = state === 'running' ? (this.meter?.read() ?? 0) : meanSpeed;
    const leftBytes = Math.max(0, bytesTotal - counts.bytesWritten - counts.bytesSkipped);
    const isMoving = state === 'running' && bytesPerSecond > 0;
    return {
      id,
      type,
      state,
      volume,
      mountPoint: record.mount?.mountPoint,
      directory: resolved.directory,
      seed: resolved.seed,
      revision: resolved.revision,
      spec: resolved.spec,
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
      warnings: record.warnings,
      waitingFor: this.waitingFor,
      reached: record.reached,
      generation: resolved.spec.changes ? generationsOf(resolved.spec).to : undefined,
      changed: record.changed,
      verifies: record.verifies,
      verification: record.verification,
    };
  }
}
