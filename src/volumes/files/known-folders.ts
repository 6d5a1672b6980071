import { RecentCache } from '../../runtime/recent-cache.js';
import type { Disk } from './disk.js';

const KEPT_FOLDERS = 50_000;

/** `Disk.hasFolder` for a task that goes through many files. It looks at each folder once, and not at every step of every path. */
export class KnownFolders {
  private readonly known = new RecentCache<boolean>(KEPT_FOLDERS);

  constructor(private readonly disk: Disk) {}

  has(folder: string): boolean {
    if (folder === '.') return true;
    return this.known.get(folder) ?? this.known.keep(folder, this.find(folder));
  }

  private find(folder: string): boolean {
    const stats =
      this.has(folder.slice(0, Math.max(0, folder.lastIndexOf('/'))) || '.') && this.disk.stat(folder);
    return stats ? stats.isDirectory() && this.disk.isOnVolume(stats, folder) : false;
  }
}
