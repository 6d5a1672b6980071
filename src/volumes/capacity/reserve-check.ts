import { statfsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { BallastError } from '../../errors.js';
import { formatBytes } from '../../units/format.js';
import { MB } from '../../units/size.js';
import type { Mount } from '../volume.js';

/** More than all threads can write at once. Nearer to the reserve than this, they take turns. */
const NEAR_BYTES = 16 * MB;
/** Some filesystems give freed space back a moment late, so a shortfall must last before it counts. */
const SECOND_LOOKS = 10;
const LOOK_MS = 50;

/** Keeps writers out of a volume's reserve, whoever else is filling it. */
export class ReserveCheck {
  /** With nothing to protect, the filesystem's own ENOSPC is the limit. */
  private readonly isNeeded: boolean;

  /** `turn` is a lock in memory that all writing threads share. */
  constructor(
    private readonly mount: Mount,
    private readonly reserveBytes: number,
    private readonly turn: Int32Array = new Int32Array(new SharedArrayBuffer(4)),
  ) {
    const { bfree, bavail } = statfsSync(mount.root);
    this.isNeeded = reserveBytes > 0 || bfree > bavail;
  }

  /** Calls `write`, which takes `bytes` of free space, if that leaves the reserve whole. */
  async allow(bytes: number, write: () => void): Promise<void> {
    if (!this.isNeeded || bytes === 0 || this.spareBytes() >= bytes + NEAR_BYTES) return write();
    for (let look = 0; look < SECOND_LOOKS; look++) {
      if (this.writeInTurn(bytes, write)) return;
      await sleep(LOOK_MS);
    }
    const cause = 'Something else took the space that was promised';
    if (this.reserveBytes === 0) {
      throw new BallastError('disk_full', `${cause}: an unprivileged writer would get ENOSPC now.`);
    }
    throw new BallastError(
      'reserve_reached',
      `${cause}, so writing stopped at the volume's reserve of ${formatBytes(this.reserveBytes)}.`,
    );
  }

  private writeInTurn(bytes: number, write: () => void): boolean {
    while (Atomics.compareExchange(this.turn, 0, 0, 1) !== 0) Atomics.wait(this.turn, 0, 1);
    try {
      if (this.spareBytes() < bytes) return false;
      write();
      return true;
    } finally {
      Atomics.store(this.turn, 0, 0);
      Atomics.notify(this.turn, 0);
    }
  }

  private spareBytes(): number {
    return statfsSync(this.mount.root).bavail * this.mount.filesystem.countBytes - this.reserveBytes;
  }
}
