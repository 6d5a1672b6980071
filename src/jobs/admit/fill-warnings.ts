import { distanceToTarget } from '../../plans/fill-target.js';
import { fillsToTarget } from '../../plans/fill.js';
import { type JobSpec, ttlMsOf } from '../../plans/job-spec.js';
import { formatBytes, formatSeconds } from '../../units/format.js';
import { sumOfRooms } from '../../volumes/capacity/footprint.js';
import type { TimedOffer } from '../../volumes/capacity/guard.js';
import { type JobRecord, hasEnded } from '../records/record.js';

const MAX_NAMED_JOBS = 3;
/** A job that holds less than this share of the filesystem cannot move a fill off its percent by itself. */
const NOTABLE_SHARE = 0.005;

function heldBytesOf(record: JobRecord): number {
  return record.filesRemovedAt ? 0 : hasEnded(record) ? record.counts.bytesOnDisk : record.bytesTotal;
}

function describeHolder(record: JobRecord): string {
  const ttlMs = ttlMsOf(record.resolved.spec);
  const afterEnd = ttlMs === undefined ? 'it is deleted' : `${formatSeconds(ttlMs / 1000)} after it ends`;
  return (
    `The job ${record.id} holds ${formatBytes(heldBytesOf(record))} of the room that this fill counts as filled, ` +
    `until ${record.expiresAt ?? afterEnd}. The volume falls below the target then.`
  );
}

/** Tells a new fill which other jobs its target rests on. */
export function fillWarnings(spec: JobSpec, offer: TimedOffer, others: JobRecord[]): string[] {
  const { amount, isOnTarget } = distanceToTarget(spec, offer, true);
  const isMet = isOnTarget || amount <= 0;
  const isHolder = (record: JobRecord): boolean =>
    heldBytesOf(record) >= NOTABLE_SHARE * offer.figures.totalBytes ||
    (fillsToTarget(record.resolved.spec) && record.filesTotal > 0 && !record.filesRemovedAt);
  // Room that stays until someone deletes it is news only to a fill that writes nothing.
  const holders = others
    .filter((record) => isHolder(record) && (isMet || record.resolved.spec.ttl !== undefined))
    .sort((a, b) => heldBytesOf(b) - heldBytesOf(a));
  const { bytes } = sumOfRooms(offer.notes.map(({ unwritten }) => unwritten));
  const elsewhere = `Another Ballast has yet to write ${formatBytes(bytes)} to the volume, which this fill counts as filled.`;
  return [
    ...holders.slice(0, MAX_NAMED_JOBS).map(describeHolder),
    ...(isMet && bytes > 0 ? [elsewhere] : []),
  ];
}
