// A path is looked up anew by each system call, so a folder on it can become a link between a check and a write. A
// descriptor cannot: each folder is opened from its parent without following a link, and names are resolved from there.
// Node has no openat(2), so a descriptor is reached through /proc.
import { closeSync, lstatSync } from 'node:fs';
import { BallastError, errnoOf, quote } from '../../errors.js';
import { openFolder } from '../mounts/mount-table.js';

/** The most descriptors that a thread keeps for all its tasks. */
const MAX_PINNED = 256;

let pinned = 0;

export function symbolicLinkError(path: string): BallastError {
  return new BallastError(
    'invalid_path',
    `${quote(path)} is reached by a symbolic link, which could lead out of the volume.`,
  );
}

export function descriptorPath(fd: number): string {
  return `/proc/self/fd/${fd}`;
}

/** The folders of a volume in which one task changes something. */
export class PinnedFolders {
  private readonly descriptors = new Map<string, number>();
  /** A rename takes two paths, so the folder of the last one stays open. */
  private last = '';

  constructor(private readonly rootFd: number) {}

  /** A path for a system call, which leads through no link. It holds until the second next call. */
  resolve(path: string): string {
    const slash = path.lastIndexOf('/');
    const folder = path.slice(0, Math.max(0, slash));
    if (pinned >= MAX_PINNED && !this.descriptors.has(folder)) this.close(this.last);
    const fd = this.open(folder);
    this.last = folder;
    return `${descriptorPath(fd)}/${path.slice(slash + 1)}`;
  }

  /** Call this when a folder has been removed. */
  forget(folder: string): void {
    const fd = this.descriptors.get(folder);
    if (fd === undefined) return;
    this.descriptors.delete(folder);
    pinned--;
    closeSync(fd);
  }

  /** A message of a failed call, with the folders' paths in place of their descriptors. */
  withPaths(message: string): string {
    let text = message;
    for (const [folder, fd] of this.descriptors)
      text = text.replaceAll(`${descriptorPath(fd)}/`, () => `${folder}/`);
    return text;
  }

  close(except?: string): void {
    for (const folder of this.descriptors.keys()) if (folder !== except) this.forget(folder);
  }

  private open(folder: string): number {
    const known = folder === '' ? this.rootFd : this.descriptors.get(folder);
    if (known !== undefined) return known;
    const slash = folder.lastIndexOf('/');
    const path = `${descriptorPath(this.open(folder.slice(0, Math.max(0, slash))))}/${folder.slice(slash + 1)}`;
    try {
      const fd = openFolder(path, false);
      this.descriptors.set(folder, fd);
      pinned++;
      return fd;
    } catch (error) {
      throw errnoOf(error) === 'ENOTDIR' && lstatSync(path).isSymbolicLink()
        ? symbolicLinkError(folder)
        : error;
    }
  }
}
