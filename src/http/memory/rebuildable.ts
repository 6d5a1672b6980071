import type { Piece } from '../../content/core/piece.js';
import { KB } from '../../units/size.js';
import type { MemoryBudget } from './budget.js';

/** A body that holds no more than this is part of what every stream is counted for. */
export const LIGHT_BYTES = 64 * KB;
const READ_AHEAD_BYTES = 32 * KB;
/** A reader is slow if it takes less than this at a time, and does not soon come back for more. */
const SLOW = { bytes: 4 * KB, afterMs: 2000 };

/**
 * A body that its reader need not hold. Every byte follows from a spec and an offset, so the body can be built again
 * for each read. It is kept only for a fast reader, while the budget has room. A slow one holds the next few bytes.
 */
export class Rebuildable implements Piece {
  private light: Piece | undefined;
  private ahead: { bytes: Buffer; start: number; end: number } | undefined;
  private lastReadMs = -Infinity;

  constructor(
    private readonly budget: MemoryBudget,
    readonly size: number,
    private readonly bodyBytes: number,
    private readonly build: () => Piece,
  ) {}

  readonly fill = (target: Uint8Array, offset: number): void => {
    if (this.bodyBytes > LIGHT_BYTES) this.fillHeavy(target, offset);
    else (this.light ??= this.build()).fill(target, offset);
    if (offset + target.length === this.size) this.release();
  };

  release(): void {
    this.light = this.ahead = undefined;
    this.budget.drop(this);
  }

  private fillHeavy(target: Uint8Array, offset: number): void {
    const done = this.copyAhead(target, offset);
    if (done === target.length) return;
    const [rest, start] = [target.subarray(done), offset + done];
    const kept = this.budget.keptFor(this);
    const body = kept ?? this.build();
    const isSmall = target.length < SLOW.bytes;
    const end = Math.min(this.size, start + READ_AHEAD_BYTES);
    if (start + rest.length >= end || (kept && !isSmall)) body.fill(rest, start);
    else {
      const bytes = this.ahead?.bytes ?? Buffer.allocUnsafeSlow(READ_AHEAD_BYTES);
      this.ahead = undefined;
      body.fill(bytes.subarray(0, end - start), start);
      this.ahead = { bytes, start, end };
      this.copyAhead(rest, start);
    }
    const nowMs = performance.now();
    if (isSmall && nowMs - this.lastReadMs > SLOW.afterMs) this.budget.drop(this);
    else if (!kept && offset + target.length < this.size) this.budget.keep(this, body, this.bodyBytes);
    this.lastReadMs = nowMs;
  }

  /** Copies as much of the start of a range as has been read ahead. */
  private copyAhead(target: Uint8Array, offset: number): number {
    const { ahead } = this;
    if (!ahead || offset < ahead.start || offset >= ahead.end) return 0;
    return ahead.bytes.copy(target, 0, offset - ahead.start, ahead.end - ahead.start);
  }
}
