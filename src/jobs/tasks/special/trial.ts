// Makes each trait's entries in a temporary folder and checks them, since many filesystems accept a call and do nothing.
import { fileFaults, folderFaults } from '../../../check/attributes.js';
import { BallastError, errnoOf } from '../../../errors.js';
import { traitsOf } from '../../../plans/extras/extras.js';
import { SPECIAL_FILES } from '../../../plans/extras/special-files.js';
import type { JobSpec } from '../../../plans/job-spec.js';
import { joinPath } from '../../../plans/paths.js';
import { MB } from '../../../units/size.js';
import { settleRemoval } from '../../../volumes/capacity/settle.js';
import { isDiskFull } from '../../../volumes/failures.js';
import { removeTrial } from '../../../volumes/files/leftovers.js';
import { temporaryName } from '../../../volumes/files/paths.js';
import { JobFiles } from '../job-files.js';
import { finishSpecialFolders, makeSpecialFile } from './entries.js';

async function keepsEntries(trial: JobFiles): Promise<boolean> {
  const { plan, disk } = trial;
  for (const folder of plan.folders.downwards(undefined, plan.resolved.directory)) disk.makeFolder(folder);
  for (let position = plan.ordinaryCount; position < plan.count; position++) {
    const file = plan.file(position)!;
    await makeSpecialFile(trial, file, file.path, (make) => make());
    const stats = disk.stat(file.path);
    if (!stats || fileFaults(disk, file, stats, file.special!.mode).length > 0) return false;
  }
  await finishSpecialFolders(trial);
  return [...plan.extras.folders].every(
    ([path, { special }]) => folderFaults(disk, path, disk.stat(path)!, special!).length === 0,
  );
}

async function keeps(files: JobFiles, trait: string): Promise<boolean> {
  const { context, disk, record, mount, signal } = files;
  const directory = joinPath(files.nearestFolder(), temporaryName());
  const spec = { files: [{ size: 0 }], specialFiles: [trait], sync: false } as JobSpec;
  const resolved = { ...record.resolved, spec, directory, filled: undefined };
  const writeSpan = mount.filesystem.traits?.times === 'ignored' ? { afterMs: 0 } : undefined;
  const hasRoomForData = disk.capacity().freeBytes >= MB;
  try {
    disk.makeFolder(directory);
    return await keepsEntries(
      new JobFiles(context, disk, { record: { ...record, resolved, writeSpan }, mount }, signal),
    );
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    // A volume with no room for the trial has none for the job, and the guard says so with its figures. A hole needs none.
    return isDiskFull(error) && !(trait === 'sparse' && hasRoomForData);
  } finally {
    if (disk.hasFolder(directory)) removeTrial(disk, directory);
  }
}

/** Refuses the traits that the volume, or Ballast's user, cannot make. */
export async function assertSpecialFiles(files: JobFiles): Promise<void> {
  const { plan, disk, mount } = files;
  if (plan.count === plan.ordinaryCount) return;
  const [fit, unfit]: [string[], string[]] = [[], []];
  for (const trait of traitsOf(plan.spec, SPECIAL_FILES))
    ((await keeps(files, trait)) ? fit : unfit).push(trait);
  await settleRemoval(disk);
  if (unfit.length === 0) return;
  const asRoot = unfit.includes('owners') ? ' owners needs the right to change owners, as root has.' : '';
  throw new BallastError(
    'invalid_option',
    `specialFiles: this user cannot make ${unfit.join(' and ')} on the filesystem of ${mount.volume}.${asRoot} ` +
      (fit.length > 0
        ? `Ask for [${fit.join(', ')}], or choose another volume.`
        : 'Leave it out, or choose another volume.'),
  );
}
