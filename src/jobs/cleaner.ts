import { messageOf } from '../errors.js';
import type { Dependencies } from './dependencies.js';
import type { Job } from './records/job.js';
import type { Removal } from './tasks/remove-files.js';

/**
 * A record whose files are gone is kept this long after its job ended, and only among the newest so many. Files count as
 * gone once they have been removed, or their directory has been missing for as long.
 */
const KEEP_MS = 7 * 86_400_000;
const KEEP_RECORDS = 10_000;
const PRUNE_EVERY_MS = 600_000;
const RETRY_MS = 3000;

const NOTHING: Removal = { filesRemoved: 0, filesLeft: 0 };

/** Removes jobs' files, when asked or when their `ttl` is up, and prunes old records. What fails is tried again. */
export class Cleaner {
  private readonly removals = new WeakMap<Job, Promise<Removal>>();
  private readonly retryAtMs = new WeakMap<Job, number>();
  private pruneAtMs = 0;

  constructor(
    private readonly deps: Dependencies,
    private readonly onRemoved: () => void,
  ) {}

  /** Whether removing the job has anything to do on its volume. */
  hasFiles({ record }: Job): boolean {
    // A later generation may have no files left, but still has its folders, and any file that someone has edited.
    const hasPaths = record.filesTotal > 0 || Boolean(record.resolved.spec.generation);
    return record.type === 'write' && hasPaths && (!record.filesRemovedAt || !!record.missingSince);
  }

  /** Whether its files, or its unfinished ones, are being removed. */
  isAtWorkOn(job: Job): boolean {
    return this.removals.has(job) || this.retryAtMs.get(job) === Infinity;
  }

  /** Removes what a job that has ended wrote. Callers at the same time share one removal. */
  removeFiles(job: Job): Promise<Removal> {
    const { tasks, reservations, log } = this.deps;
    const remove = async (): Promise<Removal> => {
      const removal = await tasks.onJob(job.record, (tasks, input) =>
        tasks.removeFiles(input, reservations.placementsOfOthers(job.id), false),
      );
      if (removal.warning)
        log.warn({ job: job.id, filesLeft: removal.filesLeft, cause: removal.warning }, 'files were left');
      this.onRemoved();
      return removal;
    };
    if (!this.hasFiles(job)) return Promise.resolve(NOTHING);
    if (!this.removals.has(job))
      this.removals.set(
        job,
        remove().finally(() => this.removals.delete(job)),
      );
    return this.removals.get(job)!;
  }

  /** What `removeFiles` would come to. */
  async dryRemove(job: Job): Promise<Removal> {
    if (!this.hasFiles(job)) return NOTHING;
    return this.deps.tasks.onJob(job.record, (tasks, input) => tasks.removeFiles(input, [], true));
  }

  /** Removes the unfinished files of a job that will not resume. If that fails, the record says so, and it is tried again. */
  async removeParts(job: Job, recount: boolean): Promise<void> {
    const { tasks, log } = this.deps;
    try {
      await tasks.onJob(job.record, (tasks, input) => tasks.removeParts(input));
      const { counts } = job.record;
      const found = recount
        ? await tasks.onJob(job.record, (tasks, input) => tasks.countOwnFiles(input)).catch(() => counts)
        : counts;
      job.update({
        hasParts: undefined,
        counts: found.filesWritten >= counts.filesWritten ? { ...counts, ...found } : counts,
      });
    } catch (error) {
      if (!job.record.hasParts)
        log.warn({ job: job.id, cause: messageOf(error) }, 'unfinished files could not be removed yet');
      job.update({ hasParts: true });
    }
  }

  /** Starts whatever is due for the jobs that have ended. It is called every second. */
  tick(): void {
    const now = Date.now();
    for (const job of this.deps.registry.all()) {
      const { expiresAt, filesRemovedAt, hasParts } = job.record;
      const hasExpired = expiresAt !== undefined && !filesRemovedAt && Date.parse(expiresAt) <= now;
      if (!job.hasEnded || !(hasExpired || hasParts || job.isUnsaved) || now < (this.retryAtMs.get(job) ?? 0))
        continue;
      this.retryAtMs.set(job, Infinity);
      void this.catchUp(job, hasExpired).then(() => this.retryAtMs.set(job, Date.now() + RETRY_MS));
    }
    if (now < this.pruneAtMs) return;
    this.pruneAtMs = now + PRUNE_EVERY_MS;
    this.prune().catch((error: unknown) => this.deps.log.warn({ cause: messageOf(error) }, 'pruning failed'));
  }

  private async catchUp(job: Job, hasExpired: boolean): Promise<void> {
    if (hasExpired) await this.expire(job);
    else if (job.record.hasParts) await this.removeParts(job, true);
    if (job.isUnsaved || (hasExpired ? job.record.filesRemovedAt : !job.record.hasParts))
      await this.deps.registry.save(job);
  }

  private async expire(job: Job): Promise<void> {
    const { log } = this.deps;
    try {
      const { warning, isDirectoryMissing } = await this.removeFiles(job);
      const now = new Date().toISOString();
      job.waitingFor = undefined;
      job.update({
        filesRemovedAt: now,
        missingSince: isDirectoryMissing ? now : undefined,
        hasParts: undefined,
        counts: { ...job.record.counts, bytesOnDisk: 0 },
        warnings: [...job.record.warnings, ...(warning ? [warning] : [])],
      });
      log.info({ job: job.id }, 'job expired');
    } catch (error) {
      if (job.waitingFor === undefined)
        log.warn({ job: job.id, cause: messageOf(error) }, 'expired files could not be removed');
      job.waitingFor = messageOf(error);
    }
  }

  private async prune(): Promise<void> {
    const { registry, log } = this.deps;
    const jobs = registry.all();
    for (const [position, job] of jobs.entries()) {
      const isOld =
        Date.parse(job.record.finishedAt ?? '') < Date.now() - KEEP_MS ||
        position < jobs.length - KEEP_RECORDS;
      if (!job.hasEnded || !(isOld || job.record.missingSince)) continue;
      if ((this.hasFiles(job) && !(await this.isLongGone(job))) || !isOld) continue;
      await registry.remove(job);
      log.info({ job: job.id }, 'job record pruned');
    }
  }

  /** Looks for a job's directory, and notes since when it has been missing. If it is back, a `ttl` that missed it is due again. */
  private async isLongGone(job: Job): Promise<boolean> {
    const { tasks, registry } = this.deps;
    const isThere = await tasks
      .onJob(job.record, (tasks, input) => tasks.hasDirectory(input))
      .catch(() => undefined);
    const { missingSince } = job.record;
    // A volume that is down proves nothing.
    if (isThere === undefined || (isThere && !missingSince)) return false;
    if (!isThere && missingSince) return Date.parse(missingSince) < Date.now() - KEEP_MS;
    job.update(
      isThere
        ? { missingSince: undefined, filesRemovedAt: undefined }
        : { missingSince: new Date().toISOString() },
    );
    await registry.save(job);
    return false;
  }
}
