import type { Schemas } from '../../api/schemas.js';
import { BallastError, messageOf, quote } from '../../errors.js';
import type { Log } from '../../telemetry/log.js';
import { Job } from './job.js';
import { JOB_STATES, type JobRecord } from './record.js';
import { StateFolder } from './state-folder.js';

export interface ListQuery {
  state?: Schemas['JobState'];
  limit?: number;
  cursor?: string;
}

/** The jobs on record, in memory and in the state folder. */
export class JobRegistry {
  /** Set once the state folder is open. */
  store: StateFolder | undefined;
  private readonly jobs = new Map<string, Job>();
  private readonly byKey = new Map<string, Job>();

  constructor(private readonly log: Log) {}

  async open(path: string): Promise<void> {
    const store = await StateFolder.open(path);
    for (const record of await store.load(this.log)) this.keep(new Job(record));
    this.store = store;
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

  /** A job is accepted only once its record is safe. */
  async add(record: JobRecord): Promise<Job> {
    await this.store!.save(record);
    return this.keep(new Job(record));
  }

  /** Saves a change. If the state folder refuses, the job goes on, and is marked to be saved later. */
  async save(job: Job, record = job.record): Promise<void> {
    if (!this.jobs.has(job.id)) return;
    try {
      await this.store!.save(record);
      job.isUnsaved = false;
    } catch (error) {
      if (!job.isUnsaved)
        this.log.error({ job: job.id, cause: messageOf(error) }, 'a job record could not be saved');
      job.isUnsaved = true;
    }
  }

  async remove(job: Job): Promise<void> {
    if (!this.jobs.delete(job.id)) return;
    if (job.record.idempotency) this.byKey.delete(job.record.idempotency.key);
    await this.store!.remove(job.id).catch((error: unknown) => {
      this.keep(job);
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
