import { setTimeout as sleep } from 'node:timers/promises';
import { BallastError } from '../../errors.js';
import { formatBytes } from '../../units/format.js';
import { KB, MB } from '../../units/size.js';
import type { Disk } from '../files/disk.js';
import type { Room } from './footprint.js';
import { settle } from './settle.js';

/** More than all threads can write at once. Nearer to the reserve than this, they write one at a time. */
const NEAR_BYTES = 16 * MB;
/** A larger step, which only `allocate` takes, is always taken alone. */
const MAX_UNLOCKED_BYTES = 4 * MB;
/** Far from the reserve, small writes share one reading of the free space: up to this much, for this long. */
const SHARED = { bytes: 256 * KB, ms: 5 };
/** A filesystem holds extra room for data that is not on the disk yet, so a shortfall counts only if a sync leaves it. */
const POLLS = 5;
const POLL_MS = 50;
/** Far from the reserve of inodes, so many new files share one reading of them. All threads together take less than the distance. */
const SHARED_INODES = { count: 64, distance: 8192 };

/** Keeps writers out of a volume's reserve, whoever else is filling it. */
export class ReserveCheck {
  /** With nothing to protect, or no size to measure by, the filesystem's own ENOSPC is the limit. */
  private readonly isNeeded: boolean;
  /** What may still be written on the last reading. */
  private allowance = { bytes: 0, untilMs: 0 };
  private allowedInodes = 0;

  /** `lock` is in memory that all threads which write to the filesystem share. */
  constructor(
    private readonly disk: Disk,
    private readonly reserve: Room,
    private readonly lock: Int32Array = new Int32Array(new SharedArrayBuffer(4)),
  ) {
    const { totalBytes, usedBytes, freeBytes } = disk.capacity();
    this.isNeeded = totalBytes > 0 && (reserve.bytes > 0 || usedBytes + freeBytes < totalBytes);
  }

  /** Calls `write`, which takes `bytes` of free space, if that leaves the reserve whole. */
  async allow(bytes: number, write: () => void): Promise<void> {
    if (!this.isNeeded || bytes === 0) return write();
    if (bytes <= MAX_UNLOCKED_BYTES && this.isFarFromReserve(bytes)) return write();
    if (!(await this.comesTrue(() => this.writeWithLock(bytes, write)))) throw this.shortfall();
  }

  /** Refuses if one more file or folder would take an inode of the reserve. */
  async allowInode(): Promise<void> {
    if (this.reserve.inodes === 0 || this.allowedInodes-- > 0) return;
    const spare = (): number => (this.disk.capacity().inodes?.free ?? Infinity) - this.reserve.inodes;
    const inodes = spare();
    this.allowedInodes = inodes > SHARED_INODES.distance ? SHARED_INODES.count : 0;
    if (inodes > 0 || (await this.comesTrue(() => spare() > 0))) return;
    throw new BallastError(
      'reserve_reached',
      `Writing stopped at the volume's reserve of ${this.reserve.inodes} inodes.`,
    );
  }

  private async comesTrue(attempt: () => boolean): Promise<boolean> {
    for (let poll = 0; !attempt(); poll++) {
      if (poll === POLLS) return false;
      await sleep(poll * POLL_MS);
      await settle(this.disk);
    }
    return true;
  }

  private isFarFromReserve(bytes: number): boolean {
    const nowMs = performance.now();
    if (bytes > this.allowance.bytes || nowMs > this.allowance.untilMs) {
      const isFar = this.spareBytes() >= bytes + NEAR_BYTES;
      this.allowance = { bytes: isFar ? Math.max(bytes, SHARED.bytes) : 0, untilMs: nowMs + SHARED.ms };
      if (!isFar) return false;
    }
    this.allowance.bytes -= bytes;
    return true;
  }

  private shortfall(): BallastError {
    return this.reserve.bytes === 0
      ? new BallastError('disk_full', 'The volume is full: an unprivileged writer would get ENOSPC now.')
      : new BallastError(
          'reserve_reached',
          `Writing stopped at the volume's reserve of ${formatBytes(this.reserve.bytes)}.`,
        );
  }

  private writeWithLock(bytes: number, write: () => void): boolean {
    while (Atomics.compareExchange(this.lock, 0, 0, 1) !== 0) Atomics.wait(this.lock, 0, 1);
    try {
      if (this.spareBytes() < bytes) return false;
      write();
      return true;
    } finally {
      Atomics.store(this.lock, 0, 0);
      Atomics.notify(this.lock, 0);
    }
  }

  private spareBytes(): number {
    return this.disk.capacity().freeBytes - this.reserve.bytes;
  }
}
