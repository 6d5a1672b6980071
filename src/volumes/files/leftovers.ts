// Clears the temporary files and folders of processes that were killed.
import { errnoOf } from '../../errors.js';
import { stateOfProcess } from '../../runtime/process-tag.js';
import type { YieldIfDue } from '../../runtime/time-slicer.js';
import { settleRemoval } from '../capacity/settle.js';
import { ignoringErrno } from '../failures.js';
import type { Disk } from './disk.js';
import { makerOf } from './paths.js';

/** A process in another container cannot be looked up. It counts as dead once its file has been still for this long. */
const SILENCE_MS = 600_000;

/** Removes the temporary folder of a trial, with all that is in it. */
export function removeTrial(disk: Disk, folder: string): void {
  disk.unlockFolder(folder);
  for (const entry of [...disk.entriesOf(folder)]) {
    if (entry.isDirectory()) removeTrial(disk, `${folder}/${entry.name}`);
    else disk.removeFile(`${folder}/${entry.name}`);
  }
  disk.removeFolderIfEmpty(folder);
}

function clearIfLeft(disk: Disk, path: string, tag: string): boolean {
  const [state, stats] = [stateOfProcess(tag), disk.stat(path)];
  if (!stats || state === 'alive' || (state === 'unseen' && Date.now() - stats.ctimeMs < SILENCE_MS))
    return false;
  if (stats.isDirectory()) removeTrial(disk, path);
  else disk.removeFile(path);
  return true;
}

/** Removes what killed processes have left in a folder, as far as this user may. */
export async function clearLeftovers(disk: Disk, folder: string, yieldIfDue: YieldIfDue): Promise<void> {
  let hasCleared = false;
  try {
    for (const name of disk.list(folder)) {
      const tag = makerOf(name);
      if (tag && ignoringErrno(() => clearIfLeft(disk, `${folder}/${name}`, tag))) hasCleared = true;
      await yieldIfDue();
    }
  } catch (error) {
    // A folder may take files and yet not be listed.
    if (errnoOf(error) !== 'EACCES') throw error;
  }
  if (hasCleared) await settleRemoval(disk);
}
