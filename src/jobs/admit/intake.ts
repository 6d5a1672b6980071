import type { Schemas } from '../../api/schemas.js';
import { BallastError, shuttingDown } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { writtenOut } from '../../plans/resolve.js';
import type { Log } from '../../telemetry/log.js';
import type { Room } from '../../volumes/capacity/footprint.js';
import type { Offer } from '../../volumes/capacity/offer.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { Job } from '../records/job.js';
import type { JobRecord } from '../records/record.js';
import type { Admission, Admitted } from './admission.js';
import { askedAgain } from './asked-again.js';
import type { CheckAdmission } from './check-admission.js';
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

function dryRunOf(
  record: JobRecord,
  sample: Schemas['DryRun']['sample'],
  required: Room,
  { figures, mount }: Offer,
): Schemas['DryRun'] {
  const { volume, resolved, filesTotal, bytesTotal, warnings } = record;
  return {
    volume,
    mountPoint: mount.identity.mountPoint,
    directory: resolved.directory,
    seed: resolved.seed,
    filesTotal,
    bytesTotal,
    requiredBytes: required.bytes,
    requiredInodes: required.inodes,
    availableBytes: figures.availableBytes,
    reserveBytes: figures.reserveBytes,
    warnings,
    expanded: resolved.spec.preset && writtenOut(resolved),
    sample: sample.slice(0, SHOWN_FILES),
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
    private readonly checks: CheckAdmission,
    private readonly volumes: VolumeRegistry,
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
        const { record, reservation }: Pick<Admitted, 'record' | 'reservation'> =
          spec.type === 'verify'
            ? await this.checks.ofSpec(this.admission.draft(spec), signal)
            : await this.admission.admit(spec, { signal });
        return this.accept({ ...record, idempotency }, reservation);
      });
    return idempotencyKey === undefined ? create() : this.idempotency.once(idempotencyKey, spec, create);
  }

  dryRun(spec: JobSpec, signal: AbortSignal | undefined): Promise<Schemas['DryRun']> {
    return this.withinLimits(async () => {
      if (spec.type === 'verify') {
        const { record, sample } = await this.checks.ofSpec(this.admission.draft(spec), signal);
        const offer = await this.admission.offer(this.volumes.find(record.volume), signal);
        return dryRunOf(record, sample, { bytes: 0, inodes: 0 }, offer);
      }
      const { record, plan, required, offer } = await this.admission.admit(spec, { isDryRun: true, signal });
      return dryRunOf(record, plan.sample, required, offer);
    });
  }

  createVerifier(written: JobRecord, request: Schemas['VerifyRequest']): Promise<Job> {
    return this.withinLimits(async () => this.accept(await this.checks.ofJob(written, request)));
  }

  /** `assertIdle` refuses if anything else is at work on the job's files. It is asked again once the disk has been scanned. */
  rerun(job: Job, spec: JobSpec, assertIdle: () => void, signal: AbortSignal | undefined): Promise<Job> {
    return this.withinLimits(async () => {
      assertIdle();
      const { requestedAt } = job.record;
      const asked = askedAgain(job.record, spec);
      const request = { mustFit: true, signal };
      const { record, reservation } = await this.admission.readmit(asked, request);
      try {
        if (this.isClosed) throw shuttingDown();
        this.registry.folder!.assertAnswering();
        assertIdle();
        if (job.record.requestedAt !== requestedAt)
          throw new BallastError(
            'job_conflict',
            `The job ${job.id} was advanced by another request meanwhile.`,
          );
      } catch (error) {
        reservation!.release();
        throw error;
      }
      job.update(record);
      const stored = this.registry.store(job.record);
      this.runner.start(job, reservation);
      await stored;
      return job;
    });
  }

  async dryRerun(job: Job, spec: JobSpec, signal: AbortSignal | undefined): Promise<Schemas['DryRun']> {
    const request = { mustFit: true, isDryRun: true, signal };
    const { record, plan, required, offer } = await this.admission.readmit(
      askedAgain(job.record, spec),
      request,
    );
    return dryRunOf(record, plan.sample, required, offer);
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
