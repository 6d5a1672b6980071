import { recased } from '../plans/names.js';
import { joinPath } from '../plans/paths.js';
import type { Disk } from '../volumes/files/disk.js';

/**
 * Whether a folder's filesystem ignores letter case. A check may not write, so it asks for one of the folder's entries
 * in another case. FUSE may give that another inode number, so its size and time are compared.
 */
export function ignoresCase(disk: Disk, folder: string): boolean {
  for (const name of disk.list(folder)) {
    if (recased(name) === name) continue;
    const [listed, other] = [name, recased(name)].map((each) => disk.stat(joinPath(folder, each)));
    return other !== undefined && other.size === listed?.size && other.mtimeMs === listed.mtimeMs;
  }
  return false;
}
