import { setTimeout as sleep } from 'node:timers/promises';
import type { Disk } from './disk.js';

/** FAT's clock has the longest step, of two seconds. */
const LONGEST_STEP_MS = 2500;
const POLL_MS = 20;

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
    disk.removeFile(path);
    return mtimeMs;
  };
  const markMs = await read();
  for (const endMs = performance.now() + LONGEST_STEP_MS; performance.now() < endMs; await sleep(POLL_MS)) {
    if ((await read()) > markMs) return markMs;
  }
  return undefined;
}
