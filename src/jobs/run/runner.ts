import { toProblem } from '../../errors.js';
import type { Log } from '../../telemetry/log.js';
import type { Metrics } from '../../telemetry/metrics.js';
import type { Admission, Ticket } from '../admit/admission.js';
import type { Job } from '../records/job.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { TaskThreads } from '../task-threads.js';
import type { JobRecord } from '../records/record.js';
import { runVerify, runWrite } from './write-job.js';
import { ttlMsOf } from '../../plans/job-spec.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';

const MAX_RUNNING = 16;

/** The parts of the job service that its runner and its cleaner work with. */
export interface Dependencies {
  admission: Admission;
  registry: JobRegistry;
  pool: TaskThreads;
  volumes: VolumeRegistry;
  metrics: Metrics;
  log: Log;
}

/** Takes accepted jobs through the queue to their end. */
export class Runner {
  /** Every job that has not settled. */
  readonly active = new Set<Job>();
  /** The queued jobs in order, each with the function that lets it go. */
  private readonly queue = new Map<Job, () => void>();
  private readonly running = new Set<Job>();

  constructor(private readonly parts: Dependencies) {}

  /** A write job comes with its ticket, or with the promise of one. */
  start(job: Job, ticket?: Ticket | Promise<Ticket>): void {
    this.active.add(job);
    void this.see(job, ticket);
  }

  /** `abort` cancels a job. `pause` leaves it for the next start. */
  async halt(job: Job, halt: 'pause' | 'abort'): Promise<void> {
    job.progress?.stop(halt);
    this.queue.get(job)?.();
    await job.settled();
  }

  private async see(job: Job, promised: Ticket | Promise<Ticket> | undefined): Promise<void> {
    const progress = job.progress!;
    let ticket: Ticket | undefined;
    let outcome: Pick<JobRecord, 'state' | 'error'> | undefined;
    const wasBegun = job.record.startedAt !== undefined;
    try {
      ticket = await promised;
      if (!progress.halt) await this.waitForTurn(job);
      if (!progress.halt) await this.run(job, ticket);
      if (progress.halt !== 'pause')
        outcome = { state: progress.halt ? 'cancelled' : 'succeeded', error: null };
    } catch (error) {
      const { code, detail } = toProblem(error);
      if (code !== 'shutting_down') outcome = { state: 'failed', error: { code, detail } };
    }
    if (wasBegun && outcome && outcome.state !== 'succeeded') await this.removeParts(job);
    // A job that could not be resumed has not been counted afresh.
    const counts = promised && !ticket ? job.record.counts : progress.counts();
    await this.finish(
      job,
      { ...job.record, counts, ...(outcome && { ...outcome, ...endTimes(job.record) }) },
      ticket,
    );
  }

  private waitForTurn(job: Job): Promise<void> {
    return new Promise((resolve) => {
      this.queue.set(job, () => {
        this.queue.delete(job);
        resolve();
      });
      this.advance();
    });
  }

  private advance(): void {
    for (const [job, letGo] of this.queue) {
      if (this.running.size >= MAX_RUNNING) return;
      this.running.add(job);
      letGo();
    }
  }

  private async run(job: Job, ticket: Ticket | undefined): Promise<void> {
    const { registry, pool, volumes } = this.parts;
    job.record = {
      ...job.record,
      state: 'running',
      startedAt: job.record.startedAt ?? new Date().toISOString(),
    };
    await registry.save(job);
    job.startMeter();
    if (ticket) return runWrite(pool, job, ticket);
    const { record } = registry.find(job.record.verifies!);
    return runVerify(pool, job, { record, mount: await volumes.mount(record.volume) });
  }

  /** The record is saved and the room is released before anyone is told. */
  private async finish(job: Job, record: JobRecord, ticket: Ticket | undefined): Promise<void> {
    const { registry, log, metrics } = this.parts;
    await registry.save(job, record);
    ticket?.release();
    job.settle(record);
    this.active.delete(job);
    this.running.delete(job);
    this.advance();
    if (job.hasEnded) metrics.countEndedJob(record.state);
    const entry = { job: job.id, ...record.counts, error: record.error ?? undefined };
    log[record.error ? 'warn' : 'info'](entry, job.hasEnded ? `job ${record.state}` : 'job paused');
  }

  private async removeParts({ record }: Job): Promise<void> {
    const { pool, volumes, log } = this.parts;
    try {
      const mount = await volumes.mount(record.volume);
      await pool.run((tasks) => tasks.removeParts({ record, mount }));
    } catch (error) {
      log.warn({ job: record.id, cause: toProblem(error).detail }, 'unfinished files could not be removed');
    }
  }
}

function endTimes({ type, order }: JobRecord): Pick<JobRecord, 'finishedAt' | 'expiresAt'> {
  const [now, ttlMs] = [Date.now(), type === 'write' ? ttlMsOf(order.spec) : undefined];
  return {
    finishedAt: new Date(now).toISOString(),
    expiresAt: ttlMs === undefined ? undefined : new Date(now + ttlMs).toISOString(),
  };
}
