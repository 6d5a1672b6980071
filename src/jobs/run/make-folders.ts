import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../errors.js';
import { emptyFolderFootprint } from '../../volumes/capacity/footprint.js';
import { syncFolder } from '../../volumes/files/part-file.js';
import { checkUnlinked } from '../../plans/paths.js';
import { Watch } from '../../volumes/capacity/reserve-check.js';
import type { Progress } from '../records/progress.js';
import { breather } from '../../runtime/time-slicer.js';
import type { Site } from '../files/job-files.js';

/** Makes the plan's folders, once and before any file, so that one which vanishes later is noticed. */
export async function makeFolders(site: Site, progress: Progress, reserveBytes: number): Promise<void> {
  const breathe = breather();
  const watch = new Watch(site.mount, reserveBytes, site.workshop.turn);
  const bytes = emptyFolderFootprint(site.mount.filesystem);
  for (const folder of site.plan.folders.all()) {
    await breathe();
    if (progress.halt) return;
    const path = site.absolute(folder);
    checkUnlinked(dirname(path));
    if (site.lstat(folder)) continue;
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
export async function syncFolders(site: Site): Promise<void> {
  for (const folder of site.plan.folders.all('up')) await syncFolder(site.absolute(folder));
  await syncFolder(site.mount.root);
}
