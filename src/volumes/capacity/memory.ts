// Files on a tmpfs are memory, and count against the limit of the container that wrote them.
import { type MemoryLimit, PROCESS_BYTES } from '../../config/cgroup.js';
import { MB } from '../../units/size.js';
import type { Room } from './footprint.js';

/** What the kernel keeps for each file, and for the list of a file's pages. */
const INODE_BYTES = 1536;
const PAGE_LIST_SHARE = 1 / 256;
/** The processes may always grow by this much. */
const GROWTH_BYTES = 32 * MB;
/** A limit below what a busy server needs shows that this one is not to be busy, so it keeps at most this share. */
const MAX_SERVER_SHARE = 0.6;

/** Each volume has threads of its own, which take this much for plain work. A process's figure includes one volume's. */
export const VOLUME_BYTES = 48 * MB;
/**
 * An allowance for what the kernel needs for a further busy volume: its threads' stacks and page tables, and page cache
 * for its writes. On Node 24, a second busy volume was measured to add 57 MB, its threads included.
 */
const VOLUME_KERNEL_BYTES = 16 * MB;
const MAX_BUSY_VOLUMES = 3;

/** What of Ballast's own needs memory. */
export interface ServerSize {
  processes: number;
  volumes: number;
  /** What a busy volume's threads may take beyond `VOLUME_BYTES`. */
  threadBytes: number;
}

/** The tightest limit, and what new files may take under it. That is negative if too much is taken already. */
export interface MemoryRoom extends Pick<MemoryLimit, 'name' | 'limitBytes'> {
  serverBytes: number;
  roomBytes: number;
}

/** How many of a server's volumes are expected to have jobs at once. */
export function busyVolumes(volumes: number): number {
  return Math.min(MAX_BUSY_VOLUMES, volumes);
}

function furtherVolumesBytes(volumes: number): number {
  return (VOLUME_BYTES + VOLUME_KERNEL_BYTES) * (busyVolumes(volumes) - 1);
}

/** What a server needs while it runs jobs, besides its streams. */
export function busyServerBytes({ processes, volumes, threadBytes }: ServerSize): number {
  return processes * PROCESS_BYTES + busyVolumes(volumes) * threadBytes + furtherVolumesBytes(volumes);
}

function costOf({ bytes, inodes }: Room): number {
  return bytes + inodes * INODE_BYTES;
}

export function memoryRoomOf(
  limits: MemoryLimit[],
  size: ServerSize,
  promised: Room,
): MemoryRoom | undefined {
  const volumesBytes = furtherVolumesBytes(size.volumes);
  const wantedBytes = busyServerBytes(size) - volumesBytes;
  const rooms = limits.map(({ name, limitBytes, freeBytes, processBytes }) => {
    const busyBytes = Math.min(wantedBytes, Math.floor(MAX_SERVER_SHARE * limitBytes));
    const serverBytes = Math.max(busyBytes + volumesBytes, processBytes + GROWTH_BYTES);
    const forFiles = Math.floor((freeBytes + processBytes - serverBytes) * (1 - PAGE_LIST_SHARE));
    return { name, limitBytes, serverBytes, roomBytes: forFiles - costOf(promised) };
  });
  return rooms.sort((a, b) => a.roomBytes - b.roomBytes)[0];
}

export function fitsInMemory(memory: MemoryRoom | undefined, required: Room): boolean {
  return !memory || costOf(required) <= Math.max(0, memory.roomBytes);
}

/** Whether a job that fitted once would now be killed for memory. The figures move a little, and that must not stop it. */
export function wouldExhaustMemory(memory: MemoryRoom | undefined, required: Room): boolean {
  return !fitsInMemory(memory && { ...memory, roomBytes: memory.roomBytes + GROWTH_BYTES / 2 }, required);
}
