import { setTimeout as sleep } from 'node:timers/promises';
import { BallastError, messageOf, toProblem } from '../errors.js';
import { fillsToTarget } from '../plans/fill.js';
import { ttlMsOf } from '../plans/job-spec.js';
import type { Metrics } from '../telemetry/metrics.js';
import { isVolumeDown } from '../volumes/failures.js';
import type { Reservation } from './admit/reservations.js';
import type { Cleaner } from './cleaner.js';
import type { Dependencies } from './dependencies.js';
import { TargetFill } from './fill/target-fill.js';
import type { Job } from './records/job.js';
import type { JobRecord } from './records/record.js';
import { RunSlots } from './run/run-slots.js';
import { Run } from './run/run.js';
import { verifyJob } from './run/verify-job.js';
import { closeWriteSpan, keptFilesWarning, writeJob } from './run/write-job.js';

const RETRY_MS = 500;

type Outcome = Pick<JobRecord, 'state' | 'error'>;

/** Takes accepted jobs to their end. A job whose volume or state folder is down goes back to the queue, and waits. */
export class JobRunner {
  /** Every job that has not ended or paused, with a promise for that moment. */
  readonly active = new Map<Job, { run: Run; done: Promise<void> }>();
  private readonly slots = new Map<string, RunSlots>();

  constructor(
    private readonly deps: Dependencies,
    private readonly cleaner: Cleaner,
    private readonly metrics: Metrics,
  ) {}

  /** A job that has just been admitted comes with its reservation. Any other gets one when its volume is there. */
  start(job: Job, reservation?: Reservation): void {
    const run = new Run(job, this.deps);
    if (reservation) run.hold(reservation);
    this.active.set(job, { run, done: this.runToEnd(run).then((outcome) => this.finish(run, outcome)) });
  }

  /** Stops a job, and waits for that. If its volume hangs, this refuses, and the job stops when the volume answers. */
  async stop(job: Job, halt: 'cancel' | 'pause'): Promise<void> {
    const { run, done } = this.active.get(job) ?? {};
    if (!run || !done) return;
    run.stop(halt);
    const volume = this.deps.volumes.all.find(({ name }) => name === job.record.volume);
    await (volume ? volume.whileAnswering(done) : done);
  }

  /** A task on a hung volume reports nothing, so the volumes of running jobs are checked from outside. */
  noteHungVolumes(): void {
    const running = [...this.active.keys()].filter(({ record }) => record.state === 'running');
    for (const volume of this.deps.volumes.all) {
      const jobs = running.filter(({ record }) => record.volume === volume.name);
      if (jobs.length === 0) continue;
      void Promise.allSettled([volume.check()]).then(() => {
        for (const job of jobs) if (job.record.state === 'running') job.waitingFor = volume.problem;
      });
    }
  }

  /** It gives no outcome for a job that has paused. */
  private async runToEnd(run: Run): Promise<Outcome | undefined> {
    for (;;) {
      try {
        await this.attempt(run);
        return { state: 'succeeded', error: null };
      } catch (error) {
        const obstacle = run.halt ? undefined : await this.obstacleBehind(run, error);
        if (obstacle !== undefined) await this.wait(run, obstacle);
        if (run.halt) return run.halt === 'cancel' ? { state: 'cancelled', error: null } : undefined;
        if (obstacle !== undefined) continue;
        const { code, detail } = toProblem(error);
        return { state: 'failed', error: { code, detail } };
      }
    }
  }

  private async attempt(run: Run): Promise<void> {
    const { job, signal } = run;
    const { admission, registry } = this.deps;
    const { type, volume, resolved } = job.record;
    registry.folder!.assertExclusive();
    if (type === 'write' && !run.reservation) {
      admission.awaitingRoom.add(job);
      await run.reserve({ mustFit: false });
      admission.awaitingRoom.delete(job);
    }
    if (!this.slots.has(volume)) this.slots.set(volume, new RunSlots());
    await this.slots.get(volume)!.withSlot(signal, async () => {
      await run.volume.checkFor(job.record.mount);
      job.waitingFor = undefined;
      job.update({ state: 'running', startedAt: job.record.startedAt ?? new Date().toISOString() });
      job.startMeter();
      // Only a stored record makes the next start look for the job's parts, or for two generations of its files.
      const isNew = !run.isResumed || job.record.advancingFrom !== undefined;
      await (type === 'write' && isNew ? registry.store(job.record) : registry.save(job));
      if (type === 'verify') return verifyJob(run);
      if (fillsToTarget(resolved.spec)) await new TargetFill(run).fill(run.reservation!);
      else await writeJob(run, run.reservation!);
    });
  }

  /** What the job should wait for, if its error came from an outage and not from the job. */
  private async obstacleBehind(run: Run, error: unknown): Promise<string | undefined> {
    const code = error instanceof BallastError ? error.code : undefined;
    if (isVolumeDown(error) || code === 'state_unavailable') return messageOf(error);
    if (code !== 'volume_unavailable') return undefined;
    return run.volume.checkFor(run.job.record.mount).then(() => undefined, messageOf);
  }

  private async wait(run: Run, obstacle: string): Promise<void> {
    const { job, signal } = run;
    const { admission, registry, log } = this.deps;
    if (job.record.type === 'write') admission.awaitingRoom.add(job);
    run.release();
    if (job.waitingFor === undefined) log.warn({ job: job.id, cause: obstacle }, 'job waits');
    job.waitingFor = obstacle;
    if (job.record.state !== 'queued') {
      job.update({ state: 'queued' });
      await registry.save(job);
    }
    await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
  }

  /** Unfinished files are removed, the record is saved and the room is released before anyone is told. */
  private async finish(run: Run, outcome: Outcome | undefined): Promise<void> {
    const { job } = run;
    const { admission, registry, reservations, log } = this.deps;
    admission.awaitingRoom.delete(job);
    const isCounted = run.reservation !== undefined;
    job.stopTracking({ keepsParts: outcome === undefined });
    if (outcome && job.record.type === 'write' && job.record.startedAt) {
      await closeWriteSpan(run);
      if (outcome.state !== 'succeeded') await this.cleaner.removeParts(job, !isCounted);
    }
    const warnings = [...job.record.warnings, ...(outcome ? keptFilesWarning(job.record) : [])];
    const record = { ...job.record, warnings, ...(outcome && { ...outcome, ...endTimes(job.record) }) };
    await registry.save(job, record);
    run.release();
    await reservations.notes.posted(record.volume);
    this.active.delete(job);
    job.waitingFor = undefined;
    job.update(record);
    if (outcome) this.metrics.countEndedJob(record.state);
    const entry = { job: job.id, ...record.counts, error: record.error ?? undefined };
    log[record.error ? 'warn' : 'info'](entry, outcome ? `job ${record.state}` : 'job paused');
  }
}

function endTimes({ type, resolved }: JobRecord): Pick<JobRecord, 'finishedAt' | 'expiresAt'> {
  const now = Date.now();
  const ttlMs = type === 'write' ? ttlMsOf(resolved.spec) : undefined;
  return {
    finishedAt: new Date(now).toISOString(),
    expiresAt: ttlMs === undefined ? undefined : new Date(now + ttlMs).toISOString(),
  };
}
