import { Pacer } from '../../runtime/pacer.js';

/** What holds one transfer to a rate. */
export interface Pace {
  /** Other transfers book the same time, so this one books a slice at a time. */
  isShared?: boolean;
  /** How many bytes to move at a time. */
  sliceBytes(): number;
  /** Books some bytes, and says how long to wait before they go. */
  book(bytes: number): number | Promise<number>;
}

/** `tickMs` is how often a paced transfer should move bytes. */
export function ownPace(bytesPerSecond: number, tickMs: () => number): Pace {
  const pacer = new Pacer(bytesPerSecond);
  return { sliceBytes: () => pacer.sliceBytes(tickMs()), book: (bytes) => pacer.waitMs(bytes) };
}
