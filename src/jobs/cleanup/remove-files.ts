import { rmSync, rmdirSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../errors.js';
import { isWithin } from '../../plans/paths.js';
import { breather } from '../../runtime/time-slicer.js';
import { Listing, findParts } from '../files/listing.js';
import type { Site } from '../files/job-files.js';

/** Removes the unfinished files that an earlier run of the job left. */
export async function removeParts(site: Site): Promise<void> {
  for (const path of (await findParts(site)).values()) rmSync(site.absolute(path), { force: true });
}

async function removeWritten(site: Site): Promise<void> {
  const { plan } = site;
  const breathe = breather();
  const listing = new Listing(site);
  await listing.add('.', breathe);
  for (const folder of plan.folders.all()) {
    if (site.isReachable(folder)) await listing.add(folder, breathe);
    await breathe();
  }
  for (let position = 0; position < plan.count && !listing.isExhausted; position++) {
    const file = plan.file(position);
    const stats = listing.take(file.path);
    if (stats && site.isReachable(file.folder) && site.wrote(file, stats))
      unlinkSync(site.absolute(file.path));
    await breathe();
  }
}

async function removeFolders(site: Site, foldersInUse: string[]): Promise<void> {
  const { keptFolders = 'all' } = site.record;
  if (keptFolders === 'all') return;
  const [kept, breathe] = [new Set(keptFolders), breather()];
  // With the job's directory gone, only the folders above it can be left.
  const { folders, order } = site.plan;
  for (const folder of site.isReachable(order.directory) ? folders.all('up') : folders.trunk.reverse()) {
    await breathe();
    const path = site.absolute(folder);
    if (kept.has(folder) || foldersInUse.some((used) => isWithin(path, used))) continue;
    try {
      if (site.isReachable(dirname(folder))) rmdirSync(path);
    } catch (error) {
      if (!['ENOENT', 'ENOTEMPTY', 'ENOTDIR', 'EEXIST', 'EBUSY'].includes(errnoOf(error) ?? '')) throw error;
    }
  }
}

/** Removes the files that the job wrote and nobody has changed, and then the empty folders that it made. */
export async function removeFiles(site: Site, foldersInUse: string[]): Promise<void> {
  await removeParts(site);
  if (site.isReachable(site.plan.order.directory)) await removeWritten(site);
  await removeFolders(site, foldersInUse);
}
