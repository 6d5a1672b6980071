import { existsSync } from 'node:fs';
import type { Schemas } from '../api/schemas.js';
import type { Config } from '../config/config.js';
import type { Assets } from '../content/assets/assets.js';
import { BallastError, shuttingDown } from '../errors.js';
import type { Log } from '../telemetry/log.js';
import type { Metrics } from '../telemetry/metrics.js';
import { Admission } from './admit/admission.js';
import { Idempotency } from './admit/idempotency.js';
import { Cleaner } from './cleanup/cleaner.js';
import type { Job } from './records/job.js';
import { JobRegistry, type ListQuery } from './records/job-registry.js';
import { TaskThreads } from './task-threads.js';
import { Progress } from './records/progress.js';
import type { JobRecord } from './records/record.js';
import { type Dependencies, Runner } from './run/runner.js';
import type { JobSpec } from '../plans/job-spec.js';
import type { ManifestPage, ManifestRequest } from './files/manifest.js';
import { VolumeRegistry } from '../volumes/volume-registry.js';

const MAX_UNFINISHED = 1000;
const MAX_RECORDS = 100_000;
const SAMPLE_EVERY_MS = 250;

export type JobsConfig = Pick<Config, 'volumes' | 'state' | 'maxBytes'>;

/** All that can be done with jobs. One process of an instance has it. */
export class JobService {
  private readonly parts: Dependencies;
  private readonly runner: Runner;
  private readonly cleaner: Cleaner;
  private readonly idempotency: Idempotency;
  private readonly timers: NodeJS.Timeout[];
  private opening: Promise<void> | undefined;
  /** No new job is looked at until those of an earlier run have their promises back. */
  private renewals: Promise<unknown> = Promise.resolve();
  private admitting = 0;
  private isPaused = false;

  private constructor(
    private readonly config: JobsConfig,
    assets: Assets,
    metrics: Metrics,
    log: Log,
  ) {
    const pool = new TaskThreads(assets.all, config.maxBytes);
    const volumes = new VolumeRegistry(config.volumes, (mount) =>
      pool.run((tasks) => tasks.measureHeld(mount, admission.partPrefixes)),
    );
    const admission: Admission = new Admission(volumes, pool);
    this.parts = { admission, registry: new JobRegistry(log), pool, volumes, metrics, log };
    this.runner = new Runner(this.parts);
    this.cleaner = new Cleaner(this.parts);
    this.idempotency = new Idempotency(this.parts.registry);
    this.timers = [
      setInterval(() => this.sample(), SAMPLE_EVERY_MS),
      setInterval(() => this.cleaner.tick(), 1000),
    ];
    for (const timer of this.timers) timer.unref();
  }

  /** Takes the state folder and resumes its unfinished jobs. One that is made on first use may not be there yet. */
  static async open(config: JobsConfig, assets: Assets, metrics: Metrics, log: Log): Promise<JobService> {
    const service = new JobService(config, assets, metrics, log);
    if (config.state.onDemand && !existsSync(config.state.path)) return service;
    await service.openState().catch(async (error: unknown) => {
      await service.close();
      throw error;
    });
    return service;
  }

  async create(spec: JobSpec, idempotencyKey?: string): Promise<Schemas['Job']> {
    await this.openState();
    const admit = (idempotency?: JobRecord['idempotency']): Promise<Job> =>
      this.withPlace(() =>
        this.parts.admission.admit(spec, this.parts.registry.store, async (proposal) => {
          const job = await this.accept({ ...proposal.record, idempotency });
          this.runner.start(job, this.parts.admission.promise(job, proposal));
          return job;
        }),
      );
    return (
      await (idempotencyKey === undefined ? admit() : this.idempotency.once(idempotencyKey, spec, admit))
    ).view();
  }

  dryRun(spec: JobSpec): Promise<Schemas['DryRun']> {
    return this.withPlace(() =>
      this.parts.admission.admit(
        spec,
        this.parts.registry.store,
        ({ record, offer, required, assessment }) => ({
          volume: record.volume,
          directory: record.order.directory,
          seed: record.order.seed,
          filesTotal: record.filesTotal,
          bytesTotal: record.bytesTotal,
          requiredBytes: required.bytes,
          requiredInodes: required.inodes,
          availableBytes: offer.availableBytes,
          reserveBytes: offer.reserveBytes,
          sample: assessment.sample.slice(0, 10),
        }),
      ),
    );
  }

  /** Starts a job that reads another's files back. */
  async verify(id: string): Promise<Schemas['Job']> {
    const { record, hasEnded } = this.writeJob(id);
    if (!hasEnded)
      throw new BallastError(
        'job_conflict',
        `The job ${id} is ${record.state}. Verify it once it has ended.`,
      );
    const { version, volume, order, assets, stamp, bytesTotal, filesTotal } = record;
    const plan = { version, volume, order, assets, stamp, bytesTotal, filesTotal, keptFolders: [] };
    return this.withPlace(async () => {
      const job = await this.accept({
        ...plan,
        ...this.parts.admission.identity(),
        type: 'verify',
        verifies: id,
      });
      this.runner.start(job);
      return job.view();
    });
  }

  /** Runs a job that has ended once more, so that it writes whichever of its files are missing. */
  rerun(id: string): void {
    const job = this.writeJob(id);
    if (!job.hasEnded) return;
    job.record = { ...job.record, state: 'queued', error: null, finishedAt: undefined };
    job.progress = new Progress();
    this.runner.start(job, this.parts.admission.renew(job, true));
  }

  list(query: ListQuery): Schemas['JobList'] {
    return this.parts.registry.list(query);
  }

  /** A job, as soon as it has ended or `waitMs` has passed. */
  async get(id: string, waitMs = 0): Promise<Schemas['Job']> {
    const job = this.parts.registry.find(id);
    if (waitMs > 0) await job.settled(waitMs);
    return job.view();
  }

  async cancel(id: string): Promise<Schemas['Job']> {
    const job = this.parts.registry.find(id);
    await this.runner.halt(job, 'abort');
    if (!job.hasEnded) throw shuttingDown();
    return job.view();
  }

  async remove(id: string): Promise<void> {
    const job = this.parts.registry.find(id);
    const verifiers = [...this.runner.active].filter(({ record }) => record.verifies === id);
    await Promise.all([job, ...verifiers].map(({ id }) => this.cancel(id)));
    await this.cleaner.removeFiles(job);
    await this.parts.registry.remove(job);
    this.parts.log.info({ job: id }, 'job deleted');
  }

  async manifest(id: string, request: ManifestRequest): Promise<ManifestPage> {
    const { record } = this.writeJob(id);
    const mount = await this.parts.volumes.mount(record.volume);
    return this.parts.pool.run((tasks) => tasks.manifestPage({ record, mount }, request));
  }

  volumes(onlyMade = false): Promise<Schemas['Volume'][]> {
    return this.parts.volumes.report(onlyMade);
  }

  /** Brings the byte counter and the speeds up to date. */
  sample(): void {
    for (const [kind, bytes] of this.parts.pool.takeWritten())
      this.parts.metrics.countBytes('volume', kind, bytes);
    for (const job of this.runner.active) job.sample();
  }

  countByState(): Record<string, number> {
    return this.parts.registry.countByState();
  }

  /** Takes no more jobs, and stops those that run where the next start can resume them. */
  async pause(): Promise<void> {
    this.isPaused = true;
    await Promise.all([...this.runner.active].map((job) => this.runner.halt(job, 'pause')));
  }

  async close(): Promise<void> {
    this.timers.forEach(clearInterval);
    await this.pause();
    await this.parts.pool.close();
    await this.parts.registry.store?.close();
  }

  private openState(): Promise<void> {
    const { registry, admission, log } = this.parts;
    const open = async (): Promise<void> => {
      await registry.open(this.config.state.path);
      for (const job of registry.all().filter(({ hasEnded }) => !hasEnded)) {
        log.info({ job: job.id }, 'job resumed');
        const ticket =
          job.record.type === 'write' ? this.renewals.then(() => admission.renew(job)) : undefined;
        if (ticket) this.renewals = ticket.catch(() => undefined);
        this.runner.start(job, ticket);
      }
    };
    return (this.opening ??= open().catch((error: unknown) => {
      this.opening = undefined;
      throw error;
    }));
  }

  /** Bounds the queue, counting the jobs that are still being looked at. */
  private async withPlace<T>(admit: () => Promise<T>): Promise<T> {
    if (this.isPaused) throw shuttingDown();
    if (this.runner.active.size + this.admitting >= MAX_UNFINISHED) {
      throw new BallastError('too_many_jobs', `${MAX_UNFINISHED} jobs are unfinished. Wait for some to end.`);
    }
    if (this.parts.registry.size >= MAX_RECORDS) {
      throw new BallastError(
        'too_many_jobs',
        `${MAX_RECORDS} jobs are on record. Delete some, or give jobs a ttl.`,
      );
    }
    this.admitting++;
    return this.renewals.then(admit).finally(() => this.admitting--);
  }

  private async accept(record: JobRecord): Promise<Job> {
    if (this.isPaused) throw shuttingDown();
    const job = await this.parts.registry.add(record);
    if (this.isPaused) job.progress!.stop('pause');
    const { id, type, volume, bytesTotal, filesTotal } = record;
    this.parts.log.info({ job: id, type, volume, bytesTotal, filesTotal }, 'job accepted');
    return job;
  }

  private writeJob(id: string): Job {
    const job = this.parts.registry.find(id);
    if (job.record.type === 'write') return job;
    throw new BallastError(
      'job_conflict',
      `The job ${id} only reads files. Use the job ${job.record.verifies}.`,
    );
  }
}
