import { dirname } from 'node:path';
import { type Room, emptyFolderFootprint } from '../../volumes/capacity/footprint.js';
import { ReserveCheck } from '../../volumes/capacity/reserve-check.js';
import type { Progress } from '../records/progress.js';
import type { JobFiles } from './job-files.js';

const SYNCED_TOGETHER = 64;

/** What keeps a task out of the reserve. */
export interface WriteLimits {
  reserve: Room;
  writeLock: Int32Array;
}

/** Makes the plan's folders, once and before any file, so that one which vanishes later is noticed. */
export async function makeFolders(files: JobFiles, progress: Progress, limits: WriteLimits): Promise<void> {
  const { disk } = files;
  const reserve = new ReserveCheck(disk, limits.reserve, limits.writeLock);
  const bytes = emptyFolderFootprint(files.mount.filesystem);
  for (const folder of files.plan.folders.downwards()) {
    await files.yieldIfDue();
    disk.assertFolder(dirname(folder));
    if (disk.stat(folder)) continue;
    await reserve.allowInode();
    await reserve.allow(bytes, () => disk.makeFolder(folder));
    progress.add('spentInodes', 1);
    progress.add('spentBytes', bytes);
    progress.add('namedBytes', bytes);
  }
}

/** Confirms that the job's directory is still there, and with `sync` puts the files' names on stable storage. */
export async function finishFolders({ plan, disk, yieldIfDue }: JobFiles, sync: boolean): Promise<void> {
  if (plan.count === 0) return;
  disk.assertFolder(plan.resolved.directory);
  if (!sync) return;
  const batch: string[] = [];
  for (const folder of plan.folders.upwards()) {
    if (batch.push(folder) === SYNCED_TOGETHER) await disk.syncFolders(batch.splice(0));
    await yieldIfDue();
  }
  await disk.syncFolders([...batch, '.']);
}
