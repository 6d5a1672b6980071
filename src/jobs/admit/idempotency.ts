import { hash } from 'node:crypto';
import { BallastError } from '../../errors.js';
import type { Job } from '../records/job.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { JobRecord } from '../records/record.js';
import type { JobSpec } from '../../plans/job-spec.js';

/** The same for two specs that differ only in spacing and in the order of their fields. */
export function hashOfSpec(spec: JobSpec): string {
  const sorted = (_: string, value: unknown): unknown =>
    value instanceof Object && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return hash('sha256', JSON.stringify(spec, sorted));
}

/** Makes a retried request give the job of its first try, even while that try is still being looked at. */
export class Idempotency {
  private readonly pending = new Map<string, Promise<Job>>();

  constructor(private readonly registry: JobRegistry) {}

  async once(
    key: string,
    spec: JobSpec,
    create: (idempotency: JobRecord['idempotency']) => Promise<Job>,
  ): Promise<Job> {
    while (this.pending.has(key)) await this.pending.get(key)!.catch(() => undefined);
    const specHash = hashOfSpec(spec);
    const earlier = this.registry.withKey(key);
    if (earlier?.record.idempotency?.specHash === specHash) return earlier;
    if (earlier) {
      throw new BallastError(
        'idempotency_mismatch',
        `This Idempotency-Key made the job ${earlier.id} from another body. Send that body, or use a new key.`,
      );
    }
    const created = create({ key, specHash }).finally(() => this.pending.delete(key));
    this.pending.set(key, created);
    return created;
  }
}
