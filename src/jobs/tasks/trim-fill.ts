import type { Budget } from '../../plans/fill-target.js';
import { firstFiles } from '../../plans/fill.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { Plan } from '../../plans/plan.js';
import { fileFootprint } from '../../volumes/capacity/footprint.js';
import type { JobFiles } from './job-files.js';
import { isRemovable } from './ownership.js';
import { type Placement, removeFolders, removeParts } from './remove-files.js';

async function firstMissing({ plan, disk, yieldIfDue }: JobFiles): Promise<number> {
  let position = 0;
  while (position < plan.count && disk.stat(plan.file(position)!.path)) {
    position++;
    await yieldIfDue();
  }
  return position;
}

/**
 * Removes a fill's last files, and gives the plan without them. It removes enough to free `excess`, or without that,
 * all from the first one that is missing.
 */
export async function trimFill(
  files: JobFiles,
  excess: Budget | undefined,
  others: Placement[],
): Promise<ResolvedSpec> {
  const { plan, disk, mount } = files;
  await removeParts(files);
  const least = excess ? 0 : await firstMissing(files);
  let count = plan.count;
  let left = excess?.amount ?? Infinity;
  for (; count > least && left > 0; count--) {
    await files.yieldIfDue();
    const file = plan.file(count - 1)!;
    const stats = disk.hasFolder(file.folder) ? disk.stat(file.path) : undefined;
    if (!stats || !(await isRemovable(files, file, stats))) continue;
    disk.removeFile(file.path);
    left -= excess?.unit === 'inodes' ? 1 : fileFootprint(mount.filesystem, file.bytes);
  }
  const trimmed = { ...plan.resolved, filled: firstFiles(plan.resolved.filled!, count) };
  const { folders } = new Plan(trimmed);
  await removeFolders(files, others, (folder) => folders.has(folder));
  return trimmed;
}
