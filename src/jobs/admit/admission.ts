import { randomBytes, randomInt } from 'node:crypto';
import { join } from 'node:path';
import { FRESH_SEED, MAX_SEED_BYTES, withFreshSeed } from '../../content/engine.js';
import { readText } from '../../content/options.js';
import { BallastError, quote, within } from '../../errors.js';
import { KB } from '../../units/size.js';
import { type Room, fileFootprint } from '../../volumes/capacity/footprint.js';
import { type Offer, checkFits } from '../../volumes/capacity/guard.js';
import { cleanDirectory, isWithin, partPrefix } from '../../plans/paths.js';
import type { Mount } from '../../volumes/volume.js';
import type { Job } from '../records/job.js';
import type { TaskThreads } from '../task-threads.js';
import { Progress } from '../records/progress.js';
import { type JobRecord, RECORD_VERSION } from '../records/record.js';
import { type JobSpec, checkCoherent } from '../../plans/job-spec.js';
import type { StateFolder } from '../records/state-folder.js';
import type { Assessment } from './check-plan.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';

/** A file's seed is the job's, a slash and an index. */
const MAX_JOB_SEED_BYTES = MAX_SEED_BYTES - 24;

/** A job that has been found to fit. */
export interface Proposal {
  record: JobRecord;
  mount: Mount;
  offer: Offer;
  assessment: Assessment;
  required: Room;
}

/** A job's hold on its room and its paths. */
export interface Ticket {
  mount: Mount;
  reserveBytes: number;
  assessment: Assessment;
  release(): void;
}

/** Decides which jobs fit, and holds what was promised to them. */
export class Admission {
  /** For each job that holds a ticket: its directory and some of its files, as absolute paths. */
  private readonly claims = new Map<string, { directory: string; paths: Set<string> }>();
  private lastIdMs = 0;

  constructor(
    private readonly volumes: VolumeRegistry,
    private readonly pool: TaskThreads,
  ) {}

  get directoriesInUse(): string[] {
    return [...this.claims.values()].map(({ directory }) => directory);
  }

  get partPrefixes(): string[] {
    return [...this.claims.keys()].map(partPrefix);
  }

  /** The fields of a record that is new. Ids sort by age. */
  identity(): Pick<JobRecord, 'id' | 'createdAt' | 'state' | 'error' | 'counts'> {
    this.lastIdMs = Math.max(Date.now(), this.lastIdMs + 1);
    const id = `${this.lastIdMs.toString(36)}-${randomBytes(4).toString('hex')}`;
    return {
      id,
      createdAt: new Date().toISOString(),
      state: 'queued',
      error: null,
      counts: new Progress().counts(),
    };
  }

  /** Refuses a job that is unsound or does not fit. Else it calls `accept`, before any other job is looked at. */
  async admit<T>(
    spec: JobSpec,
    store: StateFolder | undefined,
    accept: (proposal: Proposal) => Promise<T> | T,
  ): Promise<T> {
    checkCoherent(spec);
    const volume = this.volumes.find(spec.volume);
    const identity = this.identity();
    const directory = within('directory', () => cleanDirectory(spec.directory ?? identity.id));
    const seed = within('seed', () =>
      readText(String(withFreshSeed({ seed: spec.seed ?? FRESH_SEED }).seed), MAX_JOB_SEED_BYTES),
    );
    const stamp = Date.parse(identity.createdAt) * 1000 + randomInt(2, 998);
    const mount = await this.volumes.mount(spec.volume);
    if (store && isWithin(join(mount.root, directory), store.folder) && !isWithin(mount.root, store.folder)) {
      throw new BallastError('invalid_path', `directory: ${quote(directory)} is the server's state folder.`);
    }
    // The record takes room too, if the state folder is on the same filesystem.
    const recordBytes = Buffer.byteLength(JSON.stringify(spec)) + 2 * KB;
    const shares = store?.filesystemId === mount.filesystem.id;
    const overhead = {
      bytes: shares ? fileFootprint(mount.filesystem, recordBytes) : 0,
      inodes: shares ? 1 : 0,
    };

    return this.volumes.guard.withLock(mount, async () => {
      const input = { record: { ...identity, stamp, order: { spec, directory, seed } }, mount };
      let offer: Offer | undefined;
      if (spec.fill) {
        const first = (offer = await this.volumes.offer(volume, mount));
        input.record.order = await this.pool.run((tasks) => tasks.planFill(input, first, overhead));
      }
      const assessment = await this.pool.run((tasks) => tasks.assess(input));
      this.checkUnclaimed(mount, assessment);
      offer ??= await this.volumes.offer(volume, mount);
      const { order, assets, keptFolders, bytesTotal, filesTotal } = assessment;
      const { bytes, inodes } = assessment.required;
      // A job with nothing to write fits anywhere.
      const required =
        inodes === 0
          ? { bytes: 0, inodes }
          : { bytes: bytes + overhead.bytes, inodes: inodes + overhead.inodes };
      checkFits(offer, required);
      const record: JobRecord = {
        version: RECORD_VERSION,
        type: 'write',
        ...identity,
        volume: offer.name,
        order,
        assets,
        stamp,
        keptFolders,
        bytesTotal,
        filesTotal,
      };
      return accept({ record, mount, offer, assessment, required });
    });
  }

  /** Renews the promise to a job from an earlier run. Unless it `mustFit`, one whose room has gone stops at the reserve. */
  async renew(job: Job, mustFit = false): Promise<Ticket> {
    const { record } = job;
    const mount = await this.volumes.mount(record.volume);
    return this.volumes.guard.withLock(mount, async () => {
      const assessment = await this.pool.run((tasks) => tasks.assess({ record, mount }));
      const offer = await this.volumes.offer(this.volumes.find(record.volume), mount);
      if (mustFit && assessment.required.inodes > 0) checkFits(offer, assessment.required);
      return this.promise(job, { mount, offer, assessment });
    });
  }

  promise(job: Job, { mount, offer, assessment }: Pick<Proposal, 'mount' | 'offer' | 'assessment'>): Ticket {
    const { required, done, order, sample } = assessment;
    const { reserveBytes } = offer;
    const progress = job.progress!;
    progress.add('filesWritten', done.files);
    progress.add('bytesWritten', done.bytes);
    progress.add('bytesOnDisk', done.bytesOnDisk);
    const directory = join(mount.root, order.directory);
    this.claims.set(job.id, { directory, paths: new Set(sample.map(({ path }) => join(mount.root, path))) });
    const unpromise = this.volumes.guard.promise({
      filesystemId: mount.filesystem.id,
      path: directory,
      reserveBytes,
      unwritten: () => ({
        bytes: required.bytes - progress.get('spentBytes'),
        inodes: required.inodes - progress.get('spentInodes'),
      }),
      unnamedBytes: () => required.bytes + assessment.partBytes - progress.get('namedBytes'),
    });
    const release = (): void => {
      unpromise();
      this.claims.delete(job.id);
      this.volumes.forgetHeld();
    };
    return { mount, reserveBytes, assessment, release };
  }

  /** The disk does not show the files that other jobs have yet to write. */
  private checkUnclaimed({ root }: Mount, { sample }: Assessment): void {
    const wanted = sample.map(({ path }) => join(root, path));
    for (const [id, { paths }] of this.claims) {
      const taken = wanted.findIndex((path) => paths.has(path));
      if (taken < 0) continue;
      throw new BallastError(
        'job_conflict',
        `The job ${id} is writing ${quote(sample[taken]!.path)} too. Wait for it, or choose another directory or name.`,
      );
    }
  }
}
