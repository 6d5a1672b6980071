import { join } from 'node:path';
import { BallastError, quote } from '../../errors.js';
import { fillsToTarget } from '../../plans/fill.js';
import { foldCase } from '../../plans/paths.js';
import { KB } from '../../units/size.js';
import { isOpaque } from '../../volumes/capacity/filesystem.js';
import { type Room, metadataChunkBytes, sumOfRooms } from '../../volumes/capacity/footprint.js';
import type { Guard, TimedOffer } from '../../volumes/capacity/guard.js';
import { type Offer, fits } from '../../volumes/capacity/offer.js';
import { noteRoom } from '../../volumes/capacity/promise-notes.js';
import { noRoomError } from '../../volumes/capacity/refusal.js';
import { partPrefix } from '../../volumes/files/paths.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import { Progress } from '../records/progress.js';
import type { JobRecord } from '../records/record.js';
import type { CheckedPlan } from '../tasks/check-plan.js';
import type { Placement } from '../tasks/remove-files.js';
import type { NotePoster } from './note-poster.js';

/** A job's hold on its room and its paths. */
export interface Reservation {
  mount: Mount;
  reserve: Room;
  plan: CheckedPlan;
  progress: Progress;
  /** Where `df` lags: how much of what has been written it is known to show. */
  settledBytes: number;
  release(): void;
}

interface PathWatch {
  /**
   * Refuses if an unfinished job claims a path of the plan. It gives false if one that has ended since the watch began
   * did, because the scan may then have missed its files.
   */
  areFree(mount: Mount, plan: CheckedPlan): boolean;
  stop(): void;
}

interface Claim {
  id: string;
  placement: Placement;
  /** Some of the job's files, as absolute paths. */
  paths: Set<string>;
}

/** The room and the paths that unfinished jobs hold. */
export class Reservations {
  private readonly claims = new Set<Claim>();
  private readonly watchers = new Set<Set<Claim>>();

  constructor(
    private readonly guard: Guard,
    readonly notes: NotePoster,
    private readonly onRelease: () => void,
  ) {}

  /** Where the jobs other than this one are writing. One that has only just been admitted is among them before it is on record. */
  placementsOfOthers(jobId: string): (Placement & { id: string })[] {
    return [...this.claims]
      .filter(({ id }) => id !== jobId)
      .map(({ id, placement }) => ({ id, ...placement }));
  }

  get partPrefixes(): string[] {
    return [...this.claims].map(({ id }) => partPrefix(id));
  }

  /** What a job takes besides its files and folders: its record, if that is on the same filesystem. */
  overheadOf(record: JobRecord, mount: Mount): Room {
    return this.guard.recordRoom(mount, Buffer.byteLength(JSON.stringify(record.resolved.spec)) + 2 * KB);
  }

  /** All that a job needs of an offer. One with nothing to write fits anywhere. */
  requiredBy(record: JobRecord, { required, pending }: CheckedPlan, { mount, figures }: Offer): Room {
    if (pending === 0) return required;
    const overhead = this.overheadOf(record, mount);
    // A fill to a target sees a new metadata chunk in `df`, and corrects for it.
    const chunkBytes = fillsToTarget(record.resolved.spec)
      ? 0
      : metadataChunkBytes(mount.filesystem, figures.totalBytes, required);
    return sumOfRooms([
      required,
      overhead,
      noteRoom(mount.filesystem, required),
      { bytes: chunkBytes, inodes: 0 },
    ]);
  }

  /** Refuses what does not fit. It gives false if only jobs accepted since the offer was read may be in the way. */
  isStillOffered(offer: TimedOffer, required: Room): boolean {
    if (!fits(offer, required)) throw noRoomError(offer, required);
    const since = offer.promisedSince();
    const isEmpty = required.bytes === 0 && required.inodes === 0;
    return (
      isEmpty || fits(offer, { bytes: required.bytes + since.bytes, inodes: required.inodes + since.inodes })
    );
  }

  /** Call this before the disk is scanned. The disk does not show the files that other jobs have yet to write. */
  watchPaths(): PathWatch {
    const released = new Set<Claim>();
    const areFree = (mount: Mount, { sample }: CheckedPlan): boolean => {
      const wanted = sample.map(({ path }) => keyOf(mount, path));
      for (const { id, paths } of this.claims) {
        const taken = wanted.findIndex((path) => paths.has(path));
        if (taken < 0) continue;
        throw new BallastError(
          'job_conflict',
          `The job ${id} is writing ${quote(sample[taken]!.path)} too. Wait for it, or choose another directory or name.`,
        );
      }
      return ![...released].some(({ paths }) => wanted.some((path) => paths.has(path)));
    };
    this.watchers.add(released);
    return { areFree, stop: () => this.watchers.delete(released) };
  }

  reserve(record: JobRecord, plan: CheckedPlan, offer: Offer): Reservation {
    const { mount, reserve } = offer;
    const required = this.requiredBy(record, plan, offer);
    const progress = Progress.startingAt({ ...plan.counts, cursor: plan.firstPending });
    const claim = {
      id: record.id,
      placement: { root: mount.root, resolved: record.resolved },
      paths: new Set(plan.sample.map(({ path }) => keyOf(mount, path))),
    };
    const release = (): void => {
      if (!this.claims.delete(claim)) return;
      withdraw();
      this.notes.post(mount);
      for (const released of this.watchers) released.add(claim);
      this.onRelease();
    };
    const reservation = { mount, reserve, plan, progress, settledBytes: 0, release };
    const shownBytes = (): number =>
      isOpaque(mount.filesystem) ? reservation.settledBytes : progress.get('spentBytes');
    const withdraw = this.guard.promise({
      mount,
      directory: record.resolved.directory,
      isNoted: plan.pending > 0 && noteRoom(mount.filesystem, plan.required).inodes > 0,
      reserve,
      unwritten: () => ({
        bytes: required.bytes - shownBytes(),
        inodes: required.inodes - progress.get('spentInodes'),
      }),
      unnamedBytes: () => plan.required.bytes + plan.partBytes - progress.get('namedBytes'),
    });
    this.claims.add(claim);
    this.notes.post(mount);
    return reservation;
  }
}

function keyOf({ root, filesystem }: Mount, path: string): string {
  return filesystem.traits?.ignoresCase ? join(root, foldCase(path)) : join(root, path);
}
