import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import { errnoOf, messageOf } from '../../errors.js';
import type { Job } from '../records/job.js';
import type { Dependencies } from '../run/runner.js';

/** A record whose files are gone is kept this long after its job ended, and only among the newest so many. */
const KEEP_MS = 7 * 86_400_000;
const KEEP_RECORDS = 10_000;
const PRUNE_EVERY_MS = 600_000;
const RETRY_MS = 10_000;

/** Removes jobs' files, when asked or when their `ttl` is up, and prunes old records. */
export class Cleaner {
  private readonly retryAtMs = new WeakMap<Job, number>();
  private pruneAtMs = 0;

  constructor(private readonly parts: Dependencies) {}

  /** Removes what a job that has ended wrote. Callers at the same time share one removal. */
  removeFiles(job: Job): Promise<void> {
    const { admission, pool, volumes } = this.parts;
    const { record } = job;
    if (record.type !== 'write' || record.filesRemovedAt) return Promise.resolve();
    const remove = async (): Promise<void> => {
      const mount = await volumes.mount(record.volume);
      await pool.run((tasks) => tasks.removeFiles({ record, mount }, admission.directoriesInUse));
      volumes.forgetHeld();
    };
    return (job.removal ??= remove().finally(() => (job.removal = undefined)));
  }

  /** Starts whatever is due. It is called every second. */
  tick(): void {
    const now = Date.now();
    for (const job of this.parts.registry.all()) {
      const { expiresAt, filesRemovedAt } = job.record;
      const hasExpired = expiresAt !== undefined && !filesRemovedAt && Date.parse(expiresAt) <= now;
      if (
        !(hasExpired || job.isUnsaved) ||
        job.progress ||
        job.removal ||
        now < (this.retryAtMs.get(job) ?? 0)
      )
        continue;
      this.retryAtMs.set(job, now + RETRY_MS);
      void (hasExpired ? this.expire(job) : this.parts.registry.save(job));
    }
    if (now < this.pruneAtMs) return;
    this.pruneAtMs = now + PRUNE_EVERY_MS;
    this.prune().catch((error: unknown) =>
      this.parts.log.warn({ cause: messageOf(error) }, 'pruning failed'),
    );
  }

  private async expire(job: Job): Promise<void> {
    const { registry, log } = this.parts;
    try {
      await this.removeFiles(job);
    } catch (error) {
      return log.warn({ job: job.id, cause: messageOf(error) }, 'expired files could not be removed');
    }
    const { counts } = job.record;
    job.record = {
      ...job.record,
      filesRemovedAt: new Date().toISOString(),
      counts: { ...counts, bytesOnDisk: 0 },
    };
    await registry.save(job);
    log.info({ job: job.id }, 'job expired');
  }

  private async prune(): Promise<void> {
    const { registry, log } = this.parts;
    const jobs = registry.all();
    for (const [position, job] of jobs.entries()) {
      const isOld =
        Date.parse(job.record.finishedAt ?? '') < Date.now() - KEEP_MS ||
        position < jobs.length - KEEP_RECORDS;
      if (!job.hasEnded || !isOld || !(await this.filesAreGone(job))) continue;
      await registry.remove(job);
      log.info({ job: job.id }, 'job record pruned');
    }
  }

  private async filesAreGone({ record }: Job): Promise<boolean> {
    if (record.type !== 'write' || record.filesRemovedAt || record.filesTotal === 0) return true;
    try {
      const { root } = await this.parts.volumes.mount(record.volume);
      await lstat(join(root, record.order.directory));
      return false;
    } catch (error) {
      // A volume that cannot be read proves nothing, and its error is no system call's.
      return errnoOf(error) === 'ENOENT';
    }
  }
}
