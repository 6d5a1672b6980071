import type { JobFiles } from './job-files.js';

/** What has been seen of the mount and of the folders holds for this long. */
const HOLDS_MS = 50;

/**
 * Stops a writer soon after its volume is unmounted, or a folder has gone or become a link. Its writes can neither
 * reach another filesystem nor follow a link in any case.
 */
export class FolderWatch {
  private untilMs = 0;

  constructor(private readonly files: JobFiles) {}

  assertInPlace(): void {
    if (performance.now() < this.untilMs) return;
    const { disk, plan } = this.files;
    disk.assertMounted();
    disk.assertFolder(plan.resolved.directory);
    disk.unpinFolders();
    this.untilMs = performance.now() + HOLDS_MS;
  }
}
