import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../errors.js';
import { emptyFolderFootprint } from '../../volumes/capacity/footprint.js';
import { syncFolder } from '../../volumes/files/part-file.js';
import { assertNoSymlinks } from '../../plans/paths.js';
import { ReserveCheck } from '../../volumes/capacity/reserve-check.js';
import type { Progress } from '../records/progress.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import type { JobFiles } from '../files/job-files.js';

/** Makes the plan's folders, once and before any file, so that one which vanishes later is noticed. */
export async function makeFolders(
  jobFiles: JobFiles,
  progress: Progress,
  reserveBytes: number,
): Promise<void> {
  const yieldIfDue = timeSlicer();
  const watch = new ReserveCheck(jobFiles.mount, reserveBytes, jobFiles.context.turn);
  const bytes = emptyFolderFootprint(jobFiles.mount.filesystem);
  for (const folder of jobFiles.plan.folders.all()) {
    await yieldIfDue();
    if (progress.halt) return;
    const path = jobFiles.absolute(folder);
    assertNoSymlinks(dirname(path));
    if (jobFiles.lstat(folder)) continue;
    await watch.allow(bytes, () => {
      try {
        mkdirSync(path);
      } catch (error) {
        // Another job or shard may share the folder.
        if (errnoOf(error) !== 'EEXIST') throw error;
      }
    });
    progress.add('spentInodes', 1);
    progress.add('spentBytes', bytes);
    progress.add('namedBytes', bytes);
  }
}

/** Puts the files' names on stable storage. */
export async function syncFolders(jobFiles: JobFiles): Promise<void> {
  for (const folder of jobFiles.plan.folders.all('up')) await syncFolder(jobFiles.absolute(folder));
  await syncFolder(jobFiles.mount.root);
}
