// ZFS counts data as used only when its transaction group commits. A sync does not bring that about, and only root can.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { KB } from '../../units/size.js';
import { ignoringErrno, succeeds } from '../failures.js';
import type { Disk } from '../files/disk.js';
import { temporaryName } from '../files/paths.js';

/** OpenZFS commits every 5 seconds, and zfs-fuse every 30. */
const LONGEST_WAIT_MS = 35_000;
const POLL_MS = 100;
/** The figures go on changing for a moment after a file shows its blocks. */
const COMMIT_MS = 400;
const MARKER_BYTES = 4 * KB;

async function waitUntil(isDone: () => boolean, signal: AbortSignal | undefined): Promise<void> {
  const endMs = performance.now() + LONGEST_WAIT_MS;
  while (!isDone() && performance.now() < endMs) await sleep(POLL_MS, undefined, { signal });
  await sleep(COMMIT_MS, undefined, { signal });
}

/** Waits until a file written now has its blocks, because all earlier writes then have theirs. Failing that, until `df` moves. */
export async function waitForCommit(disk: Disk, signal?: AbortSignal): Promise<void> {
  const name = temporaryName();
  const { freeBytes } = disk.capacity();
  const marker = ignoringErrno(() => disk.openPart(name));
  try {
    if (marker) disk.removeFile(name);
    const isWritten = marker && succeeds(() => marker.write(randomBytes(MARKER_BYTES), 0));
    await waitUntil(() => {
      // A change makes FUSE ask again, where stat alone would answer from its cache.
      if (isWritten && succeeds(() => marker.setModified(0)))
        return 512 * marker.stat().blocks >= MARKER_BYTES;
      return disk.capacity().freeBytes !== freeBytes;
    }, signal);
  } finally {
    await marker?.close();
  }
}
