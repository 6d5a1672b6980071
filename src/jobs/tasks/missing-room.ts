// What a job of several shards still needs of a volume that they share.
import { type Room, sumOfRooms } from '../../volumes/capacity/footprint.js';
import { joinPath } from '../../plans/paths.js';
import { isPartName } from '../../volumes/files/paths.js';
import { folderCost, footprintOf, roomOfParts } from './cost.js';
import type { JobFiles } from './job-files.js';
import { scan } from './scan.js';
import { Tally } from './tally.js';

/** The room for all of a plan, with no look at the disk. */
export async function wholeRoom({ plan, mount, yieldIfDue }: JobFiles): Promise<Room> {
  const tally = new Tally(1);
  for (const { count, ...file } of plan.sizes()) {
    tally.take(count * footprintOf(mount.filesystem, file), count);
    await yieldIfDue();
  }
  return sumOfRooms([tally.required, folderCost(plan, mount.filesystem, 0, plan.filesTotal)]);
}

/** The room for the files that are not there, less what the shards have begun of them. */
export async function missingRoom(files: JobFiles): Promise<Room> {
  const { disk, plan } = files;
  const { directory } = plan.resolved;
  const parts: string[] = [];
  for (const name of disk.hasFolder(directory) ? disk.list(directory) : []) {
    if (isPartName(name)) parts.push(joinPath(directory, name));
    await files.yieldIfDue();
  }
  const begun = roomOfParts(files, parts);
  const { required } = await scan(files, undefined);
  return sumOfRooms([{ bytes: required.bytes - begun.bytes, inodes: required.inodes - begun.inodes }]);
}
