import { setTimeout as sleep } from 'node:timers/promises';
import { succeeds } from '../failures.js';
import type { Disk } from './disk.js';

/** FAT's clock has the longest step, of two seconds. */
const LONGEST_STEP_MS = 2500;
const POLL_MS = 20;
const REMOVE_TRIES = 50;

/**
 * Reads the filesystem's own clock, by writing a temporary file at `path`, and waits until it has moved on. Any file
 * written before the call then has at most that modification time, and any file written after it a later one. It gives
 * nothing if the filesystem's times stand still.
 */
export async function markTime(disk: Disk, path: string): Promise<number | undefined> {
  const read = async (): Promise<number> => {
    disk.removeFile(path);
    await disk.openPart(path).close();
    const { mtimeMs } = disk.stat(path)!;
    // rclone stores an empty file only after it is closed, and fails to remove it until then.
    for (let tries = 1; tries < REMOVE_TRIES && !succeeds(() => disk.removeFile(path), 'EIO'); tries++)
      await sleep(POLL_MS);
    disk.removeFile(path);
    return mtimeMs;
  };
  const markMs = await read();
  for (const endMs = performance.now() + LONGEST_STEP_MS; performance.now() < endMs; await sleep(POLL_MS)) {
    if ((await read()) > markMs) return markMs;
  }
  return undefined;
}
