// How much of a volume's offer a fill to a target may take.
import { type Budget, type Distance, distanceToTarget } from '../../plans/fill-target.js';
import type { JobSpec } from '../../plans/job-spec.js';
import type { Room } from '../../volumes/capacity/footprint.js';
import { type Offer, noRoomError } from '../../volumes/capacity/offer.js';

/** What a fill may write next: the way to its target, as far as the offer allows. */
export function budgetFor({ unit, amount, isOnTarget }: Distance, offer: Offer, overhead: Room): Budget {
  const room = unit === 'bytes' ? offer.roomBytes : offer.figures.inodes!.available;
  return { unit, amount: isOnTarget ? 0 : Math.max(0, Math.min(amount, room - overhead[unit])) };
}

/** A fill that is correcting measures each step, so with no other job to protect it may use the guard's margin too. */
export function withMargin<T extends Offer>(offer: T): T {
  return offer.figures.promisedBytes === 0 ? { ...offer, roomBytes: offer.unclaimedBytes } : offer;
}

/** The budget of a new fill. It refuses a target that lies in the reserve or past the quota. */
export function firstBudget(spec: JobSpec, offer: Offer, overhead: Room): Budget {
  const distance = distanceToTarget(spec, offer.figures, true);
  if (distance.unit === 'bytes' && !distance.isOnTarget && distance.amount > offer.unclaimedBytes)
    throw noRoomError(offer, { bytes: distance.amount, inodes: 1 });
  return budgetFor(distance, offer, overhead);
}
