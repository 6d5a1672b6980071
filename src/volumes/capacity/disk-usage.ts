import { timeSlicer } from '../../runtime/time-slicer.js';
import { errnoOf } from '../../errors.js';
import type { Disk } from '../files/disk.js';

/** What a volume's files take, as `du` counts it. Parts that start with one of `partPrefixes` are promised space. */
export function measureUsage(disk: Disk, partPrefixes: string[], signal?: AbortSignal): Promise<number> {
  const yieldIfDue = timeSlicer(signal);
  const walk = async (folder: string): Promise<number> => {
    let bytes = 0;
    try {
      for (const name of disk.list(folder)) {
        const stats = disk.stat(`${folder}/${name}`);
        if (!stats || (name.endsWith('.part') && partPrefixes.some((prefix) => name.startsWith(prefix))))
          continue;
        if (!stats.isDirectory()) bytes += stats.blocks * 512;
        else if (stats.dev === disk.mount.device)
          bytes += stats.blocks * 512 + (await walk(`${folder}/${name}`));
        await yieldIfDue();
      }
    } catch (error) {
      // lost+found belongs to root, and folders may go while they are read.
      if (!['EACCES', 'ENOENT', 'ENOTDIR'].includes(errnoOf(error) ?? '')) throw error;
    }
    return bytes;
  };
  return walk('.');
}
