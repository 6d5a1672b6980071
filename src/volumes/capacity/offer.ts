import type { Schemas } from '../../api/schemas.js';
import type { VolumeConfig } from '../../config/volumes.js';
import { reserveBytesOf, reserveInodesOf } from '../../units/reserve.js';
import { largest } from '../../units/search.js';
import type { Inspection, Mount } from '../mounts/inspect.js';
import type { Capacity } from './filesystem.js';
import { NO_ROOM, type Room, fileFootprint, marginBytes, metadataChunkBytes } from './footprint.js';
import { type MemoryRoom, type ServerSize, fitsInMemory, memoryRoomOf } from './memory.js';
import { cacheWarnings, unknownSizeAdvice } from './size-warnings.js';

/** What a volume can give a new job, at one moment. */
export interface Offer {
  mount: Mount;
  figures: Schemas['Volume'];
  reserve: Room;
  /** `df` counts in blocks of this size. NFS's are as large as 1 MB. */
  stepBytes: number;
  /** The free space that is neither reserved nor promised, and that the quota and the memory allow. */
  unclaimedBytes: number;
  /** The part of it that a job's files and folders may take. */
  roomBytes: number;
  /** For a filesystem in memory. */
  memory?: MemoryRoom;
}

/** What is spoken for on a volume, besides its reserve. */
export interface Commitments {
  /** What accepted jobs on the filesystem have yet to write, and the largest reserve that one of them stops at. */
  promised: Room;
  highestReserve: Room;
  /** What they have yet to write on all filesystems in memory, and what Ballast keeps there itself. */
  promisedInMemory: Room;
  server: ServerSize;
  /** With a quota: what the volume's files take, and what its jobs will add. */
  heldBytes?: number;
  unnamedBytes: number;
  /** What a job of one file takes besides that file. */
  oneFileOverheadBytes: number;
}

export const NO_COMMITMENTS: Omit<Commitments, 'server'> = {
  promised: NO_ROOM,
  highestReserve: NO_ROOM,
  promisedInMemory: NO_ROOM,
  unnamedBytes: 0,
  oneFileOverheadBytes: 0,
};

function quotaAsCapacity(totalBytes: number, usedBytes = 0): Capacity {
  return { totalBytes, usedBytes, freeBytes: Math.max(0, totalBytes - usedBytes) };
}

export function offerOf(
  config: VolumeConfig,
  { mount, capacity, memoryLimits, writeRefusal }: Inspection,
  commitments: Commitments,
): Offer {
  const { promised, highestReserve, heldBytes, unnamedBytes } = commitments;
  const { filesystem } = mount;
  const { quotaBytes } = config;
  const isSizeUnknown = filesystem.size === 'unknown';
  const { inodes, ...bytes } =
    isSizeUnknown && quotaBytes !== undefined ? quotaAsCapacity(quotaBytes, heldBytes) : capacity;
  const reserveBytes = reserveBytesOf(config.reserve, bytes.totalBytes);
  const reserveInodes = reserveInodesOf(config.reserve, bytes.totalBytes, inodes?.total ?? 0);
  const floorBytes = Math.max(reserveBytes, highestReserve.bytes);
  const onDisk = bytes.freeBytes - floorBytes - promised.bytes;
  const underQuota = (quotaBytes ?? Infinity) - (heldBytes ?? 0) - unnamedBytes;
  const memory = memoryRoomOf(memoryLimits, commitments.server, commitments.promisedInMemory);
  const allowedBytes = Math.min(underQuota, memory?.roomBytes ?? Infinity);
  const roomBytes = Math.max(0, Math.min(onDisk - marginBytes(filesystem, floorBytes), allowedBytes));
  const oneFileFits = (size: number): boolean => {
    const cost = fileFootprint(filesystem, size) + commitments.oneFileOverheadBytes;
    const room = { bytes: cost, inodes: 3 };
    return (
      cost + metadataChunkBytes(filesystem, bytes.totalBytes, room) <= roomBytes && fitsInMemory(memory, room)
    );
  };
  return {
    mount,
    reserve: { bytes: reserveBytes, inodes: reserveInodes },
    stepBytes: filesystem.countBytes,
    unclaimedBytes: Math.max(0, Math.min(onDisk, allowedBytes)),
    roomBytes,
    memory,
    figures: {
      name: config.name,
      path: mount.root,
      ...bytes,
      reserveBytes,
      promisedBytes: promised.bytes,
      // A job that names a folder which it may write still gets the room.
      availableBytes: writeRefusal ? 0 : largest(roomBytes, oneFileFits),
      allocationUnitBytes: filesystem.unitBytes,
      quotaBytes,
      heldBytes,
      inodes: inodes && {
        ...inodes,
        reserve: reserveInodes,
        promised: promised.inodes,
        available: Math.max(
          0,
          inodes.free - Math.max(reserveInodes, highestReserve.inodes) - promised.inodes,
        ),
      },
      warnings: [
        ...(writeRefusal ? [`The volume cannot be written. ${writeRefusal}`] : []),
        ...(isSizeUnknown && quotaBytes === undefined ? [unknownSizeAdvice(mount)] : []),
        ...cacheWarnings(mount),
      ],
    },
  };
}

export function fits({ roomBytes, memory, figures }: Offer, required: Room): boolean {
  return (
    required.bytes <= roomBytes &&
    required.inodes <= (figures.inodes?.available ?? Infinity) &&
    fitsInMemory(memory, required)
  );
}
