import { lstatSync } from 'node:fs';
import { errnoOf } from '../../errors.js';
import type { Mount } from '../volume.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import { entriesOf } from '../../jobs/files/listing.js';

/** What a volume's files take, as `du` counts it. Files that start with one of `partPrefixes` are left to their jobs' promises. */
export async function measureHeld({ root }: Mount, partPrefixes: string[]): Promise<number> {
  const yieldIfDue = timeSlicer();
  const { dev } = lstatSync(root);
  const walk = async (folder: string): Promise<number> => {
    let bytes = 0;
    try {
      for (const name of entriesOf(folder)) {
        const stats = lstatSync(`${folder}/${name}`, { throwIfNoEntry: false });
        if (!stats || (name.endsWith('.part') && partPrefixes.some((prefix) => name.startsWith(prefix))))
          continue;
        if (!stats.isDirectory()) bytes += stats.blocks * 512;
        else if (stats.dev === dev) bytes += stats.blocks * 512 + (await walk(`${folder}/${name}`));
        await yieldIfDue();
      }
    } catch (error) {
      // lost+found belongs to root, and folders may go while they are read.
      if (!['EACCES', 'ENOENT', 'ENOTDIR'].includes(errnoOf(error) ?? '')) throw error;
    }
    return bytes;
  };
  return walk(root);
}
