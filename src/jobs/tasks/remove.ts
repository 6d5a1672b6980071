import { rmSync, rmdirSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../errors.js';
import { checkUnlinked } from '../../volumes/paths.js';
import { breather } from './breather.js';
import { Listing } from './listing.js';
import type { Site } from './site.js';

/** Whether a folder is there, and is not reached by a symbolic link. */
function isReachable(site: Site, folder: string): boolean {
  try {
    checkUnlinked(site.absolute(folder));
    return site.lstat(folder)?.isDirectory() ?? false;
  } catch (error) {
    if ([undefined, 'ENOENT', 'ENOTDIR', 'ELOOP'].includes(errnoOf(error))) return false;
    throw error;
  }
}

/** Removes the unfinished files that an earlier run of the job left. */
export async function removeParts(site: Site): Promise<void> {
  const { directory } = site.plan.order;
  if (!isReachable(site, directory)) return;
  const listing = new Listing(site);
  await listing.add(directory, breather());
  for (const path of listing.parts.values()) rmSync(site.absolute(path), { force: true });
}

/** Removes the files that the job wrote and nobody has changed, and then the empty folders that it made. */
export async function removeFiles(site: Site, foldersInUse: string[]): Promise<void> {
  const { plan } = site;
  const breathe = breather();
  const listing = new Listing(site);
  if (plan.order.directory === '.') await listing.add('.', breathe);
  for (const folder of plan.folders.all()) {
    if (isReachable(site, folder)) await listing.add(folder, breathe);
    else if (plan.folders.trunk.includes(folder)) break;
    await breathe();
  }
  for (const path of listing.parts.values()) rmSync(site.absolute(path), { force: true });

  for (let position = 0; position < plan.count && !listing.isExhausted; position++) {
    const file = plan.file(position);
    const stats = listing.take(file.path);
    if (stats && site.wrote(file, stats) && isReachable(site, file.folder))
      unlinkSync(site.absolute(file.path));
    await breathe();
  }

  const { keptFolders = 'all' } = site.record;
  if (keptFolders === 'all') return;
  const kept = new Set(keptFolders);
  for (const folder of plan.folders.all('up')) {
    await breathe();
    const path = site.absolute(folder);
    if (kept.has(folder) || foldersInUse.some((used) => `${path}/`.startsWith(`${used}/`))) continue;
    try {
      if (isReachable(site, dirname(folder))) rmdirSync(path);
    } catch (error) {
      if (!['ENOENT', 'ENOTEMPTY', 'ENOTDIR', 'EEXIST', 'EBUSY'].includes(errnoOf(error) ?? '')) throw error;
    }
  }
}
