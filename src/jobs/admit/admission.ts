import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BallastError, quote } from '../../errors.js';
import { checkCoherent } from '../../plans/coherence.js';
import { fillsToTarget } from '../../plans/fill.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { resolveSpec } from '../../plans/resolve.js';
import { type Room, sumOfRooms } from '../../volumes/capacity/footprint.js';
import type { Guard, TimedOffer } from '../../volumes/capacity/guard.js';
import { wouldExhaustMemory } from '../../volumes/capacity/memory.js';
import { fits } from '../../volumes/capacity/offer.js';
import { noRoomError } from '../../volumes/capacity/refusal.js';
import { cacheWarnings } from '../../volumes/capacity/size-warnings.js';
import { assertFileSize } from '../../volumes/files/limits.js';
import { isWithin } from '../../volumes/files/paths.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';
import type { Volume } from '../../volumes/volume.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { JobRecord } from '../records/record.js';
import { coarseStamp } from '../records/stamp.js';
import type { CheckedPlan } from '../tasks/check-plan.js';
import type { VolumeTasks } from '../volume-tasks.js';
import { firstBudget, withMargin } from './fill-budget.js';
import { fillWarnings } from './fill-warnings.js';
import { newRecord } from './new-record.js';
import { assertOwnFolder } from './preset-folder.js';
import type { Reservation, Reservations } from './reservations.js';

const RESUME_POLL_MS = 20;
/** Processes that claimed the same room at once each wait a random time, up to this, so that one of them is first. */
const BACK_OFF_MS = 200;
/** A fill is planned again if more than this share of the filesystem was promised while it was planned. */
const STALE_SHARE = 0.002;

/** A job that has been found to fit. */
export interface Admitted {
  record: JobRecord;
  plan: CheckedPlan;
  offer: TimedOffer;
  required: Room;
  /** A dry run has none. */
  reservation?: Reservation;
}

interface Request {
  isDryRun?: boolean;
  signal?: AbortSignal;
}

function isStale({ figures }: TimedOffer, promisedSince: Room): boolean {
  return promisedSince.bytes > STALE_SHARE * figures.totalBytes;
}

/** Decides which jobs fit. Planning holds no lock: only the last comparison and the reservation are one step. */
export class Admission {
  /** The jobs of an earlier run, or of a volume that was down, that have yet to get their room back. */
  readonly awaitingRoom = new Set<{ record: JobRecord }>();

  constructor(
    private readonly volumes: VolumeRegistry,
    private readonly guard: Guard,
    private readonly reservations: Reservations,
    private readonly registry: JobRegistry,
    private readonly tasks: VolumeTasks,
  ) {}

  /** The record of a job whose fields go together, before its files have been planned. */
  draft(spec: JobSpec): JobRecord {
    checkCoherent(spec);
    const { name } = this.volumes.find(spec.volume);
    const fields = this.registry.newFields();
    return newRecord(fields, resolveSpec(spec, fields.id), name);
  }

  /** Refuses a job that is unsound or does not fit. Otherwise it sets the job's room aside, unless this is a dry run. */
  async admit(spec: JobSpec, { isDryRun, signal }: Request): Promise<Admitted> {
    const draft = this.draft(spec);
    const volume = this.volumes.find(draft.volume);
    const mount = await this.tasks.mountFor(draft);
    this.assertOutsideState(mount, draft.resolved.directory);
    this.assertFreeFolder(spec, draft, mount);
    await this.waitForResumedJobs(volume, mount, signal);
    // A pass is repeated if other jobs have overtaken what it read.
    for (;;) {
      const paths = this.reservations.watchPaths();
      try {
        const fillOffer = fillsToTarget(spec) ? await this.offer(volume, signal) : undefined;
        const resolved = await this.resolve(draft, mount, fillOffer, signal);
        const record = { ...draft, resolved, mount: mount.identity };

        const plan = await this.tasks.request(volume, (tasks) =>
          tasks.checkPlan({ record, mount }, undefined, signal),
        );

        // A fill's own offer serves, or any other writer would push a fill that needs all the room into a refusal.
        const offer = fillOffer ?? (await this.offer(volume, signal));
        signal?.throwIfAborted();
        this.assertFreeFolder(spec, draft, mount);
        if (!paths.areFree(mount, plan) || (fillOffer && isStale(fillOffer, fillOffer.promisedSince())))
          continue;
        const required = this.reservations.requiredBy(record, plan, offer);
        if (!this.reservations.isStillOffered(offer, required)) continue;
        assertFileSize(mount, plan.largestFileBytes);

        const fitting = { record: this.complete(record, plan, offer), plan, offer, required };
        const admitted = isDryRun ? fitting : await this.claim(fitting, signal);
        if (admitted) return admitted;
      } finally {
        paths.stop();
      }
    }
  }

  /**
   * The same for a job that is on record. `earlier` is the plan that it has followed so far. Unless it `mustFit`, a job
   * whose room has gone is let run, and stops at the reserve. Nothing would stop it at the memory limit.
   */
  async readmit(
    record: JobRecord,
    {
      earlier = record.resolved,
      mustFit,
      isDryRun,
      signal,
    }: Request & { earlier?: ResolvedSpec; mustFit: boolean },
  ): Promise<Admitted> {
    const volume = this.volumes.find(record.volume);
    const mount = await this.tasks.mountFor(record);
    const input = { record, mount, isResumed: record.startedAt !== undefined };
    const plan = await this.tasks.request(volume, (tasks) => tasks.checkPlan(input, earlier, signal));
    assertFileSize(mount, plan.largestFileBytes);
    const { bytesTotal, filesTotal, keptFolders } = plan;
    const checked = {
      ...record,
      mount: mount.identity,
      assets: { ...plan.assets, ...record.assets },
      bytesTotal,
      filesTotal,
      keptFolders,
    };
    for (;;) {
      const present = await this.offer(volume, signal);
      const offer = fillsToTarget(record.resolved.spec) ? withMargin(present) : present;
      const required = this.reservations.requiredBy(record, plan, offer);
      if (wouldExhaustMemory(offer.memory, required)) throw noRoomError(offer, required);
      const fitting = { record: checked, plan, offer, required };
      if (!mustFit) return this.reserve(fitting);
      if (!this.reservations.isStillOffered(offer, required)) continue;
      const admitted = isDryRun ? fitting : await this.claim(fitting, signal);
      if (admitted) return admitted;
    }
  }

  /** A volume's figures as they are now. With a quota, that means reading its whole folder. */
  async offer(volume: Volume, signal?: AbortSignal): Promise<TimedOffer> {
    // A note that is on its way out still takes room.
    await this.reservations.notes.posted(volume.name);
    return this.guard.offer(volume, (mount) =>
      this.tasks.request(volume, (tasks) =>
        tasks.measureUsage(mount, this.reservations.partPrefixes, signal),
      ),
    );
  }

  /** A fill's files are worked out from its target. Any other job names its own. */
  async resolve(
    record: JobRecord,
    mount: Mount,
    offer: TimedOffer | undefined,
    signal: AbortSignal | undefined,
  ): Promise<ResolvedSpec> {
    const { spec } = record.resolved;
    if (!spec.fill) return record.resolved;
    const budget = offer && firstBudget(spec, offer, this.reservations.overheadOf(record, mount));
    return this.tasks.request(this.volumes.find(record.volume), (tasks) =>
      tasks.extendFill({ record, mount }, budget, signal),
    );
  }

  /** No await may come between the last comparison and this, or another job could take the room. */
  private reserve(fitting: Admitted): Required<Admitted> {
    const { record, plan, offer } = fitting;
    return { ...fitting, reservation: this.reservations.reserve(record, plan, offer) };
  }

  /**
   * Reserves the room, and gives it up again if another process has promised it meanwhile. Each posts its note before it
   * reads the others, so of two that start together at least one sees the other.
   */
  private async claim(fitting: Admitted, signal: AbortSignal | undefined): Promise<Admitted | undefined> {
    const { record, offer } = fitting;
    const admitted = this.reserve(fitting);
    const promisedHere = offer.promisedSince();
    try {
      await this.reservations.notes.posted(record.volume);
      const noted = await this.guard.notedSince(this.volumes.find(record.volume), offer);
      const isAlone = (noted.bytes === 0 && noted.inodes === 0) || fitting.plan.pending === 0;
      const isOutdated = fillsToTarget(record.resolved.spec) && isStale(offer, noted);
      if (isAlone || (!isOutdated && fits(offer, sumOfRooms([promisedHere, noted])))) return admitted;
    } catch (error) {
      admitted.reservation.release();
      throw error;
    }
    admitted.reservation.release();
    await sleep(Math.random() * BACK_OFF_MS, undefined, { signal });
    return undefined;
  }

  private complete(record: JobRecord, plan: CheckedPlan, offer: TimedOffer): JobRecord {
    const { assets, keptFolders, bytesTotal, filesTotal } = plan;
    const isCoarse = offer.mount.filesystem.traits?.times === 'coarse';
    const isFill = fillsToTarget(record.resolved.spec);
    const neighbours = isCoarse || isFill ? this.recordsOn(offer.mount) : [];
    const sameDirectory = neighbours.filter(
      ({ resolved }) => resolved.directory === record.resolved.directory,
    );
    return {
      ...record,
      assets,
      keptFolders,
      bytesTotal,
      filesTotal,
      stamp: isCoarse
        ? coarseStamp([...plan.recentTimesMs, ...sameDirectory.map(({ stamp }) => stamp / 1000)])
        : record.stamp,
      warnings: [
        ...plan.warnings,
        ...cacheWarnings(offer.mount),
        ...(isFill ? fillWarnings(record.resolved.spec, offer, neighbours) : []),
      ],
    };
  }

  /** The records of the jobs that write to the same filesystem. */
  recordsOn({ filesystem }: Mount): JobRecord[] {
    const names = this.volumes.all
      .filter(({ mount }) => mount?.filesystem.id === filesystem.id)
      .map(({ name }) => name);
    const records = this.registry.all().map(({ record }) => record);
    return records.filter(({ type, volume }) => type === 'write' && names.includes(volume));
  }

  /** This is asked before a job is planned, and again just before it takes its room, as another may have come between. */
  private assertFreeFolder(spec: JobSpec, { id, volume }: JobRecord, mount: Mount): void {
    if (!spec.preset) return;
    const recorded = this.recordsOn(mount).filter((record) => record.volume === volume);
    const admitted = this.reservations.placementsOfOthers(id).filter(({ root }) => root === mount.root);
    assertOwnFolder(spec, [...recorded, ...admitted]);
  }

  private assertOutsideState({ root }: Mount, directory: string): void {
    const state = this.registry.folder?.path;
    if (!state || !isWithin(join(root, directory), state) || isWithin(root, state)) return;
    throw new BallastError('invalid_path', `directory: ${quote(directory)} is the server's state folder.`);
  }

  /** Jobs that were promised room on this filesystem get it back before a new job can take it. */
  private async waitForResumedJobs(
    volume: Volume,
    mount: Mount,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const comesFirst = ({ record }: { record: JobRecord }): boolean =>
      this.volumes.all.some(
        (other) =>
          other.name === record.volume &&
          other.mount?.filesystem.id === mount.filesystem.id &&
          other.holds(record.mount),
      );
    while ([...this.awaitingRoom].some(comesFirst)) {
      await sleep(RESUME_POLL_MS, undefined, { signal });
      this.registry.folder?.assertAnswering();
      await volume.check();
    }
  }
}
