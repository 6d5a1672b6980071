import { BallastError } from '../errors.js';

/** This share of the slots is kept from uploads that are paced or stalled, since a client that has left one may not be seen for minutes. */
const KEPT_SHARE = 0.1;

/** Counts an instance's open transfers against its limit. */
export class StreamSlots {
  taken = 0;
  private heldBack = 0;
  private readonly maxHeldBack: number;

  constructor(private readonly max: number) {
    this.maxHeldBack = Math.max(1, max - Math.ceil(KEPT_SHARE * max));
  }

  take(isHeldBack: boolean): void {
    const open =
      this.taken >= this.max
        ? `${this.max} transfers are open, which is the limit`
        : isHeldBack &&
          this.heldBack >= this.maxHeldBack &&
          `${this.heldBack} paced or stalled uploads are open, which is their share of the limit`;
    if (open) throw new BallastError('too_many_streams', `${open} (BALLAST_MAX_STREAMS). Try again shortly.`);
    this.taken++;
    if (isHeldBack) this.heldBack++;
  }

  give(count: number, heldBack: number): void {
    this.taken -= count;
    this.heldBack -= heldBack;
  }
}
