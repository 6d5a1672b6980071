import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Disk } from '../files/disk.js';
import type { Capacity } from './filesystem.js';
import { waitForCommit } from './zfs-commit.js';

const POLL_MS = 20;
const MAX_POLLS = 25;

/** Node has no syncfs(2), so coreutils makes the call. Without that program, the folder's own sync must do. */
async function syncFilesystem(disk: Disk): Promise<void> {
  await new Promise((resolve) => execFile('sync', ['-f', disk.mount.root], resolve));
  // ext4 gives freed blocks back only with a journal commit, which this forces.
  await disk.syncFolders(['.']).catch(() => undefined);
}

/**
 * Waits until `df` shows what has been written and removed, and gives its figures. XFS frees files in the background,
 * so a sync is repeated until two readings agree. Other writers may keep that from happening, so the wait is bounded.
 */
export async function settle(disk: Disk, signal?: AbortSignal): Promise<Capacity> {
  if (disk.mount.filesystem.family === 'tmpfs') return disk.capacity();
  await syncFilesystem(disk);
  if (disk.mount.filesystem.family === 'zfs') await waitForCommit(disk, signal);
  let capacity = disk.capacity();
  if (disk.mount.filesystem.family === 'ext') return capacity;
  for (let poll = 0; poll < MAX_POLLS; poll++) {
    await sleep(POLL_MS);
    if (poll < 2) await syncFilesystem(disk);
    const before = capacity;
    capacity = disk.capacity();
    if (capacity.freeBytes <= before.freeBytes && capacity.usedBytes >= before.usedBytes) break;
  }
  return capacity;
}

/** Waits until the room of removed files can be used. On ext4 that needs no sync of other people's data. */
export async function settleRemoval(disk: Disk): Promise<void> {
  if (disk.mount.filesystem.family === 'ext') await disk.syncFolders(['.']).catch(() => undefined);
  else await settle(disk);
}
