const SLOT_MS = 250;
const SLOTS = 12;

/** Bytes a second over the last three seconds. */
export class Speedometer {
  private readonly startMs = performance.now();
  private readonly slots = new Float64Array(SLOTS);
  private slot = 0;

  add(bytes: number): void {
    this.advance();
    this.slots[this.slot % SLOTS]! += bytes;
  }

  read(): number {
    const spanMs = this.advance() - Math.max(0, this.slot - SLOTS + 1) * SLOT_MS;
    return Math.round((1000 * this.slots.reduce((sum, bytes) => sum + bytes)) / Math.max(1, spanMs));
  }

  /** Empties the slots that time has passed, and returns the meter's age. */
  private advance(): number {
    const ageMs = performance.now() - this.startMs;
    const slot = Math.floor(ageMs / SLOT_MS);
    for (let old = Math.max(this.slot, slot - SLOTS); old < slot; old++) this.slots[(old + 1) % SLOTS] = 0;
    this.slot = slot;
    return ageMs;
  }
}
