import type { Disk } from '../../volumes/files/disk.js';
import { KnownFolders } from '../../volumes/files/known-folders.js';

/** What has been seen of the mount and of a folder holds for this long. */
const HOLDS_MS = 50;

/** Stops a writer soon after its volume is unmounted, or a folder has gone or become a link. */
export class FolderWatch {
  private known: KnownFolders | undefined;
  private untilMs = 0;

  constructor(private readonly disk: Disk) {}

  /** Writes cannot reach another filesystem in any case. This only ends them. */
  assertMounted(): void {
    if (performance.now() < this.untilMs) return;
    this.disk.assertMounted();
    this.known = undefined;
    this.untilMs = performance.now() + HOLDS_MS;
  }

  assertFolders(folders: string[]): void {
    this.assertMounted();
    this.known ??= new KnownFolders(this.disk);
    for (const folder of folders) if (!this.known.has(folder)) this.disk.assertFolder(folder);
  }
}
