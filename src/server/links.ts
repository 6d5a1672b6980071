import { BallastError, quote } from '../errors.js';
import type { Booking, Link } from '../http/context.js';
import { Pacer } from '../runtime/pacer.js';

interface Line {
  bytesPerSecond: number;
  pacer: Pacer;
  transfers: number;
}

function keyOf({ direction, name }: Link): string {
  return `${direction} ${name}`;
}

/** The rates that transfers share. Each books its next slice after all that are booked, so they take turns. A link lasts while it is in use. */
export class Links {
  private readonly lines = new Map<string, Line>();

  /** It gives how many transfers share the link now. */
  join(link: Link, bytesPerSecond: number): number {
    const line = this.lines.get(keyOf(link)) ?? {
      bytesPerSecond,
      pacer: new Pacer(bytesPerSecond),
      transfers: 0,
    };
    if (line.bytesPerSecond !== bytesPerSecond) {
      throw new BallastError(
        'invalid_option',
        `rate: the link ${quote(link.name)} is in use at ${line.bytesPerSecond} bytes a second. Give that rate, or another name.`,
      );
    }
    this.lines.set(keyOf(link), line);
    line.pacer.dropArrears();
    return ++line.transfers;
  }

  book(link: Link, bytes: number): Booking {
    const line = this.lines.get(keyOf(link));
    return { waitMs: line?.pacer.waitMs(bytes) ?? 0, transfers: line?.transfers ?? 1 };
  }

  leave(link: Link): void {
    const line = this.lines.get(keyOf(link));
    if (line && --line.transfers === 0) this.lines.delete(keyOf(link));
  }
}
