import { Pacer } from '../../runtime/pacer.js';
import type { Link, SharedServices } from '../context.js';

/** A link's transfers together move bytes once a tick, or more often, down to this. */
const LEAST_SLICE_MS = 2.5;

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

/** Joins a link. The caller leaves it. */
export async function linkPace(
  services: SharedServices,
  link: Link,
  bytesPerSecond: number,
  tickMs: () => number,
): Promise<Pace> {
  let sharers = await services.joinLink(link, bytesPerSecond);
  return {
    isShared: true,
    sliceBytes: () =>
      Math.max(1, Math.floor((bytesPerSecond * Math.max(LEAST_SLICE_MS, tickMs() / sharers)) / 1000)),
    async book(bytes) {
      const { waitMs, transfers } = await services.bookLink(link, bytes);
      sharers = transfers;
      return waitMs;
    },
  };
}
