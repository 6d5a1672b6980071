import { randomBytes } from 'node:crypto';
import type { Schemas } from '../../api/schemas.js';
import { BallastError, messageOf, quote } from '../../errors.js';
import type { Log } from '../../telemetry/log.js';
import type { KnownMount } from '../../volumes/mounts/known-mount.js';
import { Job } from './job.js';
import { NO_COUNTS } from './progress.js';
import { JOB_STATES, type JobRecord, RECORD_VERSION } from './record.js';
import type { StateFolder } from './state-folder.js';

export interface ListQuery {
  state?: Schemas['JobState'];
  limit?: number;
  cursor?: string;
}

type NewFields = 'version' | 'id' | 'createdAt' | 'requestedAt' | 'state' | 'error' | 'counts' | 'warnings';

/** The jobs on record, in memory and in the state folder. */
export class JobRegistry {
  /** Set once the state folder is open. */
  folder: StateFolder | undefined;
  private readonly jobs = new Map<string, Job>();
  private readonly byKey = new Map<string, Job>();
  private savedMounts = '';
  private lastIdMs = 0;

  constructor(private readonly log: Log) {}

  load(folder: StateFolder, records: JobRecord[], mounts: Record<string, KnownMount>): void {
    for (const record of records) this.keep(new Job(record));
    this.folder = folder;
    this.savedMounts = JSON.stringify(mounts);
  }

  get size(): number {
    return this.jobs.size;
  }

  all(): Job[] {
    return [...this.jobs.values()];
  }

  find(id: string): Job {
    const job = this.jobs.get(id);
    if (job) return job;
    throw new BallastError('not_found', `There is no job ${quote(id)}. GET /v1/jobs lists them.`);
  }

  withKey(idempotencyKey: string): Job | undefined {
    return this.byKey.get(idempotencyKey);
  }

  /** The fields that every new record starts with. Ids sort by age. */
  newFields(): Pick<JobRecord, NewFields> {
    this.lastIdMs = Math.max(Date.now(), this.lastIdMs + 1);
    const now = new Date().toISOString();
    return {
      version: RECORD_VERSION,
      id: `${this.lastIdMs.toString(36)}-${randomBytes(4).toString('hex')}`,
      createdAt: now,
      requestedAt: now,
      state: 'queued',
      error: null,
      counts: NO_COUNTS,
      warnings: [],
    };
  }

  /** A job is accepted only once its record is safe. */
  async add(record: JobRecord): Promise<Job> {
    const folder = this.folder!;
    folder.assertAnswering();
    await folder.save(record).catch((error: unknown) => {
      // A save that hung may still happen, and the caller has been told that there is no job.
      folder.remove(record.id).catch(() => undefined);
      throw error;
    });
    return this.keep(new Job(record));
  }

  /** Saves a record that must be safe before the job goes on. */
  async store(record: JobRecord): Promise<void> {
    this.folder!.assertAnswering();
    await this.folder!.save(record);
  }

  /** Saves a change. If the state folder refuses, the job goes on, and is marked to be saved later. */
  async save(job: Job, record = job.record): Promise<void> {
    if (!this.jobs.has(job.id)) return;
    try {
      await this.store(record);
      job.isUnsaved = false;
    } catch (error) {
      if (!job.isUnsaved)
        this.log.error({ job: job.id, cause: messageOf(error) }, 'a job record could not be saved');
      job.isUnsaved = true;
    }
  }

  /** Saves where the volumes lie, if that has changed. After a failure, the next call tries again. */
  async saveMounts(mounts: Record<string, KnownMount>): Promise<void> {
    const text = JSON.stringify(mounts);
    if (!this.folder || this.folder.isHung || text === this.savedMounts) return;
    this.savedMounts = text;
    await this.folder.saveMounts(mounts).catch(() => (this.savedMounts = ''));
  }

  async remove(job: Job): Promise<void> {
    this.folder!.assertAnswering();
    if (!this.jobs.delete(job.id)) return;
    if (job.record.idempotency) this.byKey.delete(job.record.idempotency.key);
    await this.folder!.remove(job.id).catch((error: unknown) => {
      this.keep(job).isUnsaved = true;
      throw error;
    });
  }

  list({ state, limit = 100, cursor }: ListQuery): Schemas['JobList'] {
    const matching = this.all()
      .filter(
        ({ id, record }) => (state ?? record.state) === record.state && (cursor === undefined || id < cursor),
      )
      .sort((a, b) => (a.id < b.id ? 1 : -1));
    const jobs = matching.slice(0, limit).map((job) => job.view());
    return { jobs, nextCursor: matching.length > limit ? jobs.at(-1)!.id : undefined };
  }

  countByState(): Record<string, number> {
    const counts = Object.fromEntries(JOB_STATES.map((state) => [state, 0]));
    for (const { record } of this.jobs.values()) counts[record.state]!++;
    return counts;
  }

  private keep(job: Job): Job {
    this.jobs.set(job.id, job);
    if (job.record.idempotency) this.byKey.set(job.record.idempotency.key, job);
    return job;
  }
}
