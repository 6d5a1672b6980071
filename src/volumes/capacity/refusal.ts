import { BallastError, type ErrorCode } from '../../errors.js';
import { formatBytes } from '../../units/format.js';
import type { Room } from './footprint.js';
import type { Offer } from './offer.js';
import { unknownSizeAdvice } from './size-warnings.js';

const FREE_SPACE = 'Ask for less, or free some space.';

/** The refusal, with its figures, of something that does not fit in an offer. `advice` is for when the reserve is what stops it. */
export function noRoomError(
  { mount, figures, roomBytes, memory }: Offer,
  required: Room,
  advice?: string,
): BallastError {
  const {
    name,
    availableBytes,
    reserveBytes,
    promisedBytes,
    freeBytes,
    quotaBytes,
    heldBytes = 0,
    inodes,
  } = figures;
  const refuse = (code: ErrorCode, detail: string): BallastError =>
    new BallastError(code, detail, {
      requiredBytes: Math.min(required.bytes, Number.MAX_SAFE_INTEGER),
      availableBytes,
      reserveBytes,
      ...(inodes && {
        requiredInodes: required.inodes,
        availableInodes: inodes.available,
        reserveInodes: inodes.reserve,
      }),
    });
  if (mount.filesystem.size === 'unknown' && quotaBytes === undefined)
    return refuse('insufficient_space', unknownSizeAdvice(mount));
  if (inodes && required.bytes <= roomBytes && required.inodes > inodes.available) {
    return refuse(
      'insufficient_inodes',
      `This needs ${required.inodes} inodes, and the volume ${name} offers ${inodes.available}: ${inodes.free} are free, ` +
        `${inodes.reserve} are its reserve and ${inodes.promised} are promised to other jobs. ${advice ?? 'Ask for fewer files.'}`,
    );
  }
  const needs = `This needs ${required.bytes} bytes (${formatBytes(required.bytes)})`;
  if (memory && (memory.roomBytes <= roomBytes || required.bytes <= roomBytes)) {
    return refuse(
      'insufficient_space',
      `${needs} for ${required.inodes} files and folders, and the volume ${name} offers ${availableBytes}: its files are kept in ` +
        `memory, ${memory.name} is ${formatBytes(memory.limitBytes)}, and Ballast keeps ${formatBytes(memory.serverBytes)} for itself. ` +
        'Ask for less, or give it more memory.',
    );
  }
  const overQuota = quotaBytes !== undefined && quotaBytes - heldBytes < freeBytes - reserveBytes;
  const limit = overQuota
    ? `its quota is ${formatBytes(quotaBytes)}, it holds ${formatBytes(heldBytes)}`
    : `${formatBytes(freeBytes)} is free, ${formatBytes(reserveBytes)} is its reserve`;
  return refuse(
    overQuota ? 'quota_exceeded' : 'insufficient_space',
    `${needs}, and the volume ${name} offers ` +
      `${availableBytes}: ${limit} and ${formatBytes(promisedBytes)} is promised to other jobs. ` +
      (overQuota ? FREE_SPACE : (advice ?? FREE_SPACE)),
  );
}
