import { setTimeout as sleep } from 'node:timers/promises';
import { ignoringErrno } from '../failures.js';
import type { Disk } from './disk.js';

/** FAT's clock has the longest step, of two seconds. */
const LONGEST_STEP_MS = 2500;
const POLL_MS = 20;

async function readClock(disk: Disk, path: string): Promise<number> {
  disk.removeFile(path);
  const part = disk.openPart(path);
  try {
    // rclone stores an empty file some time after it is closed, and a removal meanwhile can fail for good. A full
    // volume takes no byte, but still gives the time.
    ignoringErrno(() => part.write(Buffer.from('x'), 0));
    await part.close();
    return disk.stat(path)!.mtimeMs;
  } finally {
    await part.discard();
  }
}

/**
 * Reads the filesystem's own clock, by writing a temporary file at `path`, and waits until it has moved on. Any file
 * written before the call then has at most that modification time, and any file written after it a later one. It gives
 * nothing if the filesystem's times stand still.
 */
export async function markTime(disk: Disk, path: string): Promise<number | undefined> {
  const markMs = await readClock(disk, path);
  for (const endMs = performance.now() + LONGEST_STEP_MS; performance.now() < endMs; await sleep(POLL_MS)) {
    if ((await readClock(disk, path)) > markMs) return markMs;
  }
  return undefined;
}
