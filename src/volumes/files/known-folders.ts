import { LRUCache } from 'lru-cache';
import type { Disk } from './disk.js';

/** Room for about 50,000 usual paths. Each counts some more than its length, for its entry. */
const KEPT_CHARACTERS = 5_000_000;
const ENTRY_CHARACTERS = 64;

/** `Disk.hasFolder` for a task that goes through many files. It looks at each folder once, and not at every step of every path. */
export class KnownFolders {
  private readonly known = new LRUCache<string, boolean>({
    maxSize: KEPT_CHARACTERS,
    sizeCalculation: (_, folder) => ENTRY_CHARACTERS + folder.length,
    memoMethod: (folder) => this.find(folder),
  });

  constructor(private readonly disk: Disk) {}

  has(folder: string): boolean {
    return folder === '.' || this.known.memo(folder);
  }

  private find(folder: string): boolean {
    const stats =
      this.has(folder.slice(0, Math.max(0, folder.lastIndexOf('/'))) || '.') && this.disk.stat(folder);
    return stats ? stats.isDirectory() && this.disk.isOnVolume(stats, folder) : false;
  }
}
