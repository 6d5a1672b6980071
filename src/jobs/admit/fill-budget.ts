// How much of a volume's offer a fill to a target may take.
import { BallastError } from '../../errors.js';
import { type Budget, type Distance, distanceToTarget } from '../../plans/fill-target.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { NO_ROOM, type Room } from '../../volumes/capacity/footprint.js';
import type { Offer } from '../../volumes/capacity/offer.js';
import { noteRoom } from '../../volumes/capacity/promise-notes.js';
import { noRoomError } from '../../volumes/capacity/refusal.js';

const IN_RESERVE = 'The target is inside the reserve. Aim lower, or make BALLAST_RESERVE smaller.';

/** What a fill may write next: the way to its target, as far as the offer allows. */
export function budgetFor({ unit, amount, isOnTarget }: Distance, offer: Offer, overhead: Room): Budget {
  const room = unit === 'bytes' ? offer.roomBytes : offer.figures.inodes!.available;
  // Much less than one of df's blocks would not show there.
  const wanted = unit === 'bytes' && amount > 0 ? Math.max(amount, offer.stepBytes / 2) : amount;
  const forNote = noteRoom(offer.mount.filesystem, { ...NO_ROOM, [unit]: room })[unit];
  return { unit, amount: isOnTarget ? 0 : Math.max(0, Math.min(wanted, room - overhead[unit] - forNote)) };
}

/** A fill that is correcting measures each step, so with no other job to protect it may use the guard's margin too. */
export function withMargin<T extends Offer>(offer: T): T {
  return offer.figures.promisedBytes === 0 ? { ...offer, roomBytes: offer.unclaimedBytes } : offer;
}

/** The budget of a new fill. It refuses a target that lies in the reserve or past the quota, is on the system disk, or has no true size to go by. */
export function firstBudget(spec: JobSpec, offer: Offer, overhead: Room): Budget {
  const { mount, figures } = offer;
  if (mount.filesystem.isSystem && !spec.systemDisk) {
    throw new BallastError(
      'invalid_request',
      `fill: ${mount.root} is on the system disk, the filesystem that holds / (its mount point is ${mount.identity.mountPoint}). ` +
        'If another should be mounted there, mount it. To fill the system disk, set systemDisk: true, or add --system-disk.',
    );
  }
  if (mount.filesystem.size === 'madeUp') {
    throw new BallastError(
      'invalid_option',
      `fill: the mount of ${mount.volume} states a made-up size, so it cannot be filled to a target. Use fill.bytes.`,
    );
  }
  if (figures.totalBytes === 0) throw noRoomError(offer, { bytes: 1, inodes: 1 });
  const distance = distanceToTarget(spec, offer, true);
  const { unit, amount, isOnTarget } = distance;
  if (!isOnTarget && amount > (unit === 'bytes' ? offer.unclaimedBytes : figures.inodes!.available))
    throw noRoomError(offer, { bytes: 0, inodes: 1, [unit]: amount }, IN_RESERVE);
  return budgetFor(distance, offer, overhead);
}
