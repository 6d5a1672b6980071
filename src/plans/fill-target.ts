// How far a filesystem is from a fill's target. `df` shows ceil(100 * used / (used + available)).
import type { Schemas } from '../api/schemas.js';
import { BallastError } from '../errors.js';
import { formatBytes } from '../units/format.js';
import { KB, MB } from '../units/size.js';
import { fillSizeOf } from './fill.js';
import type { JobSpec } from './job-spec.js';

/** An amount of room, in what the fill's target counts. */
export interface Budget {
  unit: 'bytes' | 'inodes';
  amount: number;
}

/** `amount` is what is missing to the point that the fill aims at. It is negative past that point. */
export interface Distance extends Budget {
  /** Nothing is gained by correcting. */
  isOnTarget: boolean;
  /** `df` shows what was asked for. */
  isClose: boolean;
  /** `df` shows more, and would show less than was asked for with one of its blocks less. */
  isNextStep?: boolean;
}

/** A fill that aims at a number of bytes ends once it is this near, or within a hundred-thousandth of the size. */
const NEAR_BYTES = 64 * KB;

function percentOf(used: number, free: number): number {
  return used + free === 0 ? 100 : (100 * used) / (used + free);
}

function distanceToPercent(
  target: number,
  used: number,
  free: number,
  near: number,
  step: number,
): Omit<Distance, 'unit'> {
  const percent = percentOf(used, free);
  const isClose = Math.ceil(percent) === Math.ceil(target);
  // `df` rounds up, so the middle of a whole percent is the safest place. 100 means as full as it gets.
  const hasMiddle = Number.isInteger(target) && target < 100;
  const amount = Math.floor(((used + free) * (hasMiddle ? target - 0.5 : target)) / 100 - used);
  const isNear =
    Math.abs(amount) <= near ||
    (hasMiddle ? percent > target - 0.9 : target < 100 && Math.abs(percent - target) < 0.05);
  const isAbove = Math.ceil(percent) > Math.ceil(target);
  const isNextStep = isAbove && Math.ceil(percentOf(used - step, free + step)) < Math.ceil(target);
  return { amount, isClose, isNextStep, isOnTarget: (isClose && isNear) || isNextStep };
}

/** `df` counts in blocks of `stepBytes`. With `countPromised`, what other jobs have yet to write counts as written. */
export function distanceToTarget(
  spec: JobSpec,
  { figures, stepBytes }: { figures: Schemas['Volume']; stepBytes: number },
  countPromised: boolean,
): Distance {
  const { usedPercent, inodesPercent } = spec.fill!;
  const { name, inodes, totalBytes } = figures;
  if (inodesPercent !== undefined) {
    if (!inodes) {
      throw new BallastError(
        'invalid_request',
        `fill.inodesPercent: the filesystem of ${name} does not count inodes.`,
      );
    }
    const promised = countPromised ? inodes.promised : 0;
    return {
      unit: 'inodes',
      ...distanceToPercent(inodesPercent, inodes.used + promised, inodes.free - promised, 0, 1),
    };
  }
  const promised = countPromised ? figures.promisedBytes : 0;
  const used = figures.usedBytes + promised;
  const free = figures.freeBytes - promised;
  const near = Math.max(NEAR_BYTES, totalBytes / 100_000, stepBytes / 2);
  if (usedPercent !== undefined)
    return { unit: 'bytes', ...distanceToPercent(usedPercent, used, free, near, stepBytes) };
  const amount = free - fillSizeOf(spec, 'leaveFree')!;
  const isClose = amount >= 0 && amount <= Math.max(4 * MB, totalBytes / 1000);
  return { unit: 'bytes', amount, isClose, isOnTarget: amount >= 0 && amount <= near };
}

export function reachedOf({ usedBytes, freeBytes, inodes }: Schemas['Volume']): Schemas['Reached'] {
  return {
    usedPercent: Math.ceil(percentOf(usedBytes, freeBytes)),
    freeBytes,
    inodesPercent: inodes && Math.ceil(percentOf(inodes.used, inodes.free)),
  };
}

/** The volume's present figure, in the terms of a fill's target. */
export function describeLevel({ fill }: JobSpec, figures: Schemas['Volume']): string {
  const { usedPercent, freeBytes, inodesPercent } = reachedOf(figures);
  if (fill!.leaveFree !== undefined) return `${formatBytes(freeBytes)} free`;
  return fill!.usedPercent === undefined
    ? `${inodesPercent}% of its inodes in use`
    : `${usedPercent}% in use`;
}
