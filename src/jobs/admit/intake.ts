import type { Schemas } from '../../api/schemas.js';
import { BallastError, shuttingDown } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import type { Log } from '../../telemetry/log.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { Job } from '../records/job.js';
import type { JobRecord } from '../records/record.js';
import type { Admission, Admitted } from './admission.js';
import { Idempotency } from './idempotency.js';
import type { Reservation } from './reservations.js';

const MAX_UNFINISHED = 1000;
const MAX_RECORDS = 100_000;
const SHOWN_FILES = 10;

/** Where accepted jobs go. */
interface Runner {
  readonly active: { size: number };
  start(job: Job, reservation?: Reservation): void;
}

function dryRunOf({ record, plan, offer, required }: Admitted): Schemas['DryRun'] {
  const { volume, resolved, filesTotal, bytesTotal, warnings } = record;
  const { availableBytes, reserveBytes } = offer.figures;
  return {
    volume,
    directory: resolved.directory,
    seed: resolved.seed,
    filesTotal,
    bytesTotal,
    requiredBytes: required.bytes,
    requiredInodes: required.inodes,
    availableBytes,
    reserveBytes,
    warnings,
    sample: plan.sample.slice(0, SHOWN_FILES),
  };
}

/** The record of a job that is asked for again. What its last run ended with no longer holds. */
function askedAgain(record: JobRecord, spec: JobSpec): JobRecord {
  const { rate, sync } = spec;
  return {
    ...record,
    resolved: { ...record.resolved, spec: { ...record.resolved.spec, rate, sync } },
    state: 'queued',
    error: null,
    requestedAt: new Date().toISOString(),
    finishedAt: undefined,
    hasParts: undefined,
    writeSpan: record.writeSpan && { afterMs: record.writeSpan.afterMs },
    warnings: [],
  };
}

/** Turns requests into jobs: it bounds the queue, has each job admitted, records it, and hands it to the runner. */
export class Intake {
  /** Set when the server shuts down. */
  isClosed = false;
  private readonly idempotency: Idempotency;
  private admitting = 0;

  constructor(
    private readonly admission: Admission,
    private readonly registry: JobRegistry,
    private readonly log: Log,
    private readonly runner: Runner,
  ) {
    this.idempotency = new Idempotency(registry);
  }

  create(spec: JobSpec, idempotencyKey: string | undefined, signal: AbortSignal | undefined): Promise<Job> {
    const create = (idempotency?: JobRecord['idempotency']): Promise<Job> =>
      this.withinLimits(async () => {
        this.registry.folder!.assertAnswering();
        const { record, reservation } = await this.admission.admit(spec, { signal });
        return this.accept({ ...record, idempotency }, reservation);
      });
    return idempotencyKey === undefined ? create() : this.idempotency.once(idempotencyKey, spec, create);
  }

  dryRun(spec: JobSpec, signal: AbortSignal | undefined): Promise<Schemas['DryRun']> {
    return this.withinLimits(() => this.admission.admit(spec, { isDryRun: true, signal })).then(dryRunOf);
  }

  createVerifier({
    id,
    volume,
    mount,
    resolved,
    assets,
    stamp,
    bytesTotal,
    filesTotal,
  }: JobRecord): Promise<Job> {
    const plan = { volume, mount, resolved, assets, stamp, bytesTotal, filesTotal, keptFolders: [] };
    return this.withinLimits(() =>
      this.accept({ ...this.registry.newFields(), ...plan, type: 'verify', verifies: id }),
    );
  }

  async rerun(job: Job, spec: JobSpec, signal: AbortSignal | undefined): Promise<Job> {
    const { record, reservation } = await this.admission.readmit(askedAgain(job.record, spec), {
      mustFit: true,
      signal,
    });
    job.update(record);
    this.runner.start(job, reservation);
    return job;
  }

  async dryRerun(job: Job, spec: JobSpec, signal: AbortSignal | undefined): Promise<Schemas['DryRun']> {
    return dryRunOf(
      await this.admission.readmit(askedAgain(job.record, spec), { mustFit: true, isDryRun: true, signal }),
    );
  }

  /** The jobs that are still being looked at count too. */
  private async withinLimits<T>(admit: () => Promise<T>): Promise<T> {
    if (this.isClosed) throw shuttingDown();
    if (this.runner.active.size + this.admitting >= MAX_UNFINISHED) {
      throw new BallastError('too_many_jobs', `${MAX_UNFINISHED} jobs are unfinished. Wait for some to end.`);
    }
    if (this.registry.size >= MAX_RECORDS) {
      throw new BallastError(
        'too_many_jobs',
        `${MAX_RECORDS} jobs are on record. Delete some, or give jobs a ttl.`,
      );
    }
    this.admitting++;
    try {
      return await admit();
    } finally {
      this.admitting--;
    }
  }

  private async accept(record: JobRecord, reservation?: Reservation): Promise<Job> {
    try {
      if (this.isClosed) throw shuttingDown();
      const job = await this.registry.add(record);
      const { id, type, volume, bytesTotal, filesTotal } = record;
      this.log.info({ job: id, type, volume, bytesTotal, filesTotal }, 'job accepted');
      // If a shutdown began meanwhile, the next start runs the job.
      if (!this.isClosed) this.runner.start(job, reservation);
      return job;
    } catch (error) {
      reservation?.release();
      throw error;
    }
  }
}
