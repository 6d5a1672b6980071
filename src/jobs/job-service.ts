import type { Schemas } from '../api/schemas.js';
import type { Config } from '../config/config.js';
import type { Assets } from '../content/assets/assets.js';
import { BallastError, shuttingDown } from '../errors.js';
import type { JobSpec } from '../plans/job-spec.js';
import type { Log } from '../telemetry/log.js';
import type { JobStanding, Metrics } from '../telemetry/metrics.js';
import { Guard } from '../volumes/capacity/guard.js';
import { RENEW_NOTE_MS } from '../volumes/capacity/promise-notes.js';
import { VolumeReport } from '../volumes/capacity/volume-report.js';
import { VolumeRegistry } from '../volumes/volume-registry.js';
import { Admission } from './admit/admission.js';
import { assertAllShardsFit } from './admit/all-shards.js';
import { targetOf } from './admit/asked-again.js';
import { CheckAdmission } from './admit/check-admission.js';
import { Intake } from './admit/intake.js';
import { NotePoster } from './admit/note-poster.js';
import { Reservations } from './admit/reservations.js';
import { Cleaner } from './cleaner.js';
import type { Dependencies } from './dependencies.js';
import { JobRunner } from './job-runner.js';
import { JobRegistry, type ListQuery } from './records/job-registry.js';
import type { Job } from './records/job.js';
import { StateOpener } from './records/state-opener.js';
import { checksInPlace } from './run/verify-job.js';
import type { ManifestPage, ManifestRequest } from './tasks/manifest.js';
import type { Removal } from './tasks/remove-files.js';
import { VolumeTasks } from './volume-tasks.js';

const SAMPLE_EVERY_MS = 250;
const TICK_MS = 1000;

export type JobsConfig = Pick<Config, 'volumes' | 'state' | 'volumeTimeoutMs' | 'maxBytes' | 'workers'> & {
  /** Leave the unfinished jobs of an earlier run alone, until `rerun` is called for one. */
  resumeOnRequest?: boolean;
  /** Other processes that write there are shards of the same job, whose room `assertAllShardsFit` has counted. */
  sharedDirectory?: string;
};

/** All that can be done with jobs. One process of an instance has it. */
export class JobService {
  private readonly deps: Dependencies;
  private readonly state: StateOpener;
  private readonly intake: Intake;
  private readonly runner: JobRunner;
  private readonly cleaner: Cleaner;
  private readonly report: VolumeReport;
  private readonly timers: NodeJS.Timeout[];

  private constructor(
    config: JobsConfig,
    assets: Assets,
    private readonly metrics: Metrics,
    log: Log,
  ) {
    const volumes = new VolumeRegistry(config.volumes, config.volumeTimeoutMs);
    const tasks = new VolumeTasks(volumes, assets.all, config.maxBytes);
    const guard = new Guard(
      {
        processes: config.workers > 1 ? config.workers + 1 : 1,
        volumes: volumes.all.length,
        threadBytes: tasks.budget.threadBytes,
      },
      config.sharedDirectory,
    );
    const registry = new JobRegistry(log);
    const onFilesChanged = (): void => this.report.forgetUsage();
    const notes = new NotePoster(guard, volumes, tasks, log);
    const reservations = new Reservations(guard, notes, onFilesChanged);
    const admission = new Admission(volumes, guard, reservations, registry, tasks);
    this.deps = { volumes, guard, tasks, registry, reservations, admission, log };
    this.report = new VolumeReport(guard, (volume, mount) =>
      tasks.request(volume, (tasks) => tasks.measureUsage(mount, reservations.partPrefixes)),
    );
    this.cleaner = new Cleaner(this.deps, onFilesChanged);
    this.runner = new JobRunner(this.deps, this.cleaner, metrics);
    this.intake = new Intake(
      admission,
      new CheckAdmission(volumes, registry, tasks),
      volumes,
      registry,
      log,
      this.runner,
    );
    this.state = new StateOpener(config, registry, volumes, log, (mount) => {
      guard.stateFilesystemId = mount.filesystem.id;
      if (!config.resumeOnRequest) this.resumeAll();
    });
    this.timers = [
      setInterval(() => this.sample(), SAMPLE_EVERY_MS),
      setInterval(() => this.tick(), TICK_MS),
      setInterval(() => notes.renew(), RENEW_NOTE_MS),
    ];
    for (const timer of this.timers) timer.unref();
  }

  /** Takes the state folder and resumes its unfinished jobs. One that is made on first use may not be there yet. */
  static async open(config: JobsConfig, assets: Assets, metrics: Metrics, log: Log): Promise<JobService> {
    const service = new JobService(config, assets, metrics, log);
    await service.state.start().catch(async (error: unknown) => {
      await service.close();
      throw error;
    });
    return service;
  }

  async create(spec: JobSpec, idempotencyKey?: string, signal?: AbortSignal): Promise<Schemas['Job']> {
    await this.state.open();
    return (await this.intake.create(spec, idempotencyKey, signal)).view();
  }

  async dryRun(spec: JobSpec, signal?: AbortSignal): Promise<Schemas['DryRun']> {
    await this.loaded();
    return this.intake.dryRun(spec, signal);
  }

  assertAllShardsFit(spec: JobSpec, signal?: AbortSignal): Promise<void> {
    return assertAllShardsFit(this.deps, spec, signal);
  }

  /** Starts a job that checks another's files, or a copy of them. */
  async verify(id: string, request: Schemas['VerifyRequest']): Promise<Schemas['Job']> {
    const { record, hasEnded } = await this.findWriteJob(id);
    if (!hasEnded)
      throw new BallastError(
        'job_conflict',
        `The job ${id} is ${record.state}. Verify it once it has ended.`,
      );
    return (await this.intake.createVerifier(record, request)).view();
  }

  /** Runs a job once more, so that it writes whichever of its files are missing. `spec` may differ in its speed and its target, and have a later generation. */
  async rerun(id: string, spec: JobSpec, signal?: AbortSignal): Promise<Schemas['Job']> {
    const job = await this.findWriteJob(id);
    return (await this.intake.rerun(job, spec, () => this.assertIdle(job), signal)).view();
  }

  /** Changes a job's files in place, into a later generation. */
  async advance(
    id: string,
    { generation }: Schemas['AdvanceRequest'],
    signal?: AbortSignal,
  ): Promise<Schemas['Job']> {
    const job = await this.findWriteJob(id);
    this.assertIdle(job);
    return this.rerun(
      id,
      { ...job.record.resolved.spec, generation: targetOf(job.record, generation) },
      signal,
    );
  }

  async dryRerun(id: string, spec: JobSpec, signal?: AbortSignal): Promise<Schemas['DryRun']> {
    return this.intake.dryRerun(await this.findWriteJob(id), spec, signal);
  }

  async list(query: ListQuery): Promise<Schemas['JobList']> {
    await this.loaded();
    return this.deps.registry.list(query);
  }

  /** A job, as soon as it has ended or `waitMs` has passed. */
  async get(id: string, waitMs = 0): Promise<Schemas['Job']> {
    const job = await this.find(id);
    if (waitMs > 0) await job.ended(waitMs);
    return job.view();
  }

  async cancel(id: string): Promise<Schemas['Job']> {
    const job = await this.find(id);
    await this.runner.stop(job, 'cancel');
    if (!job.hasEnded) throw shuttingDown();
    return job.view();
  }

  /** Nothing is stopped or removed unless both the state folder and the job's own mount are there. */
  async remove(id: string): Promise<Removal> {
    const { registry, tasks, log } = this.deps;
    const job = await this.find(id);
    registry.folder!.assertAnswering();
    if (this.cleaner.hasFiles(job)) await tasks.mountFor(job.record);
    const verifiers = [...this.runner.active.keys()].filter(({ record }) => checksInPlace(record, id));
    await Promise.all([job, ...verifiers].map((each) => this.runner.stop(each, 'cancel')));
    if (!job.hasEnded && this.intake.isClosed) throw shuttingDown();
    const removal = await this.cleaner.removeFiles(job);
    await registry.remove(job);
    log.info({ job: id }, 'job deleted');
    return removal;
  }

  async dryRemove(id: string): Promise<Removal> {
    return this.cleaner.dryRemove(await this.find(id));
  }

  async manifest(id: string, request: ManifestRequest, signal?: AbortSignal): Promise<ManifestPage> {
    const { record } = await this.findWriteJob(id);
    return this.deps.tasks.onJob(record, (tasks, input) => tasks.manifestPage(input, request, signal));
  }

  /** Without `create`, asking does not count as the first use of a volume that is made then. */
  volumes(create = true): Promise<Schemas['Volume'][]> {
    return this.report.of(this.deps.volumes.all, create);
  }

  /** Brings the byte counter and the speeds up to date. */
  sample(): void {
    for (const [kind, bytes] of this.deps.tasks.takeWritten()) this.metrics.countBytes('volume', kind, bytes);
    for (const job of this.runner.active.keys()) job.sample();
  }

  /** The figures for the metrics. */
  standing(): JobStanding {
    const { registry } = this.deps;
    return {
      byState: registry.countByState(),
      waiting: registry.all().filter(({ waitingFor }) => waitingFor !== undefined).length,
      isStateUp: !this.state.isOverdue && !registry.folder?.isHung,
    };
  }

  /** Takes no more jobs, and stops those that run where the next start can resume them. */
  async pause(): Promise<void> {
    this.intake.isClosed = true;
    await Promise.allSettled([...this.runner.active.keys()].map((job) => this.runner.stop(job, 'pause')));
  }

  async close(): Promise<void> {
    this.timers.forEach(clearInterval);
    await this.pause();
    const { volumes, tasks, reservations } = this.deps;
    await Promise.all(volumes.all.map(({ name }) => reservations.notes.posted(name)));
    tasks.close();
    volumes.close();
    await this.state.close();
  }

  /** Refuses if the job has gone, or if anything is writing, reading or removing its files. */
  private assertIdle(job: Job): void {
    const { id, record } = this.deps.registry.find(job.id);
    const busy = [...this.runner.active.keys()].find(
      (other) => other === job || checksInPlace(other.record, id),
    );
    const why =
      busy === job
        ? `is ${record.state}. Wait for it to end, or cancel it.`
        : busy
          ? `is being checked by the job ${busy.id}. Wait for that to end, or cancel it.`
          : (this.cleaner.isAtWorkOn(job) || record.filesRemovedAt) &&
            'is losing its files, or has lost them, to DELETE or its ttl.';
    if (why) throw new BallastError('job_conflict', `The job ${id} ${why}`);
  }

  private resumeAll(): void {
    for (const job of this.deps.registry.all().filter(({ hasEnded }) => !hasEnded)) {
      this.deps.log.info({ job: job.id }, 'job resumed');
      job.update({ state: 'queued' });
      this.runner.start(job);
    }
  }

  private tick(): void {
    const { registry, volumes } = this.deps;
    if (this.state.isOverdue) this.state.open().catch(() => undefined);
    if (!registry.folder) return;
    void registry.saveMounts(volumes.knownMounts());
    this.runner.noteHungVolumes();
    this.cleaner.tick();
  }

  /** Refuses while there are records that could not be loaded yet. */
  private async loaded(): Promise<void> {
    if (this.state.isOverdue) await this.state.open();
  }

  private async find(id: string): Promise<Job> {
    await this.loaded();
    return this.deps.registry.find(id);
  }

  private async findWriteJob(id: string): Promise<Job> {
    const job = await this.find(id);
    if (job.record.type === 'write') return job;
    const instead = job.record.verifies ? ` Use the job ${job.record.verifies}.` : '';
    throw new BallastError('job_conflict', `The job ${id} only reads files.${instead}`);
  }
}
