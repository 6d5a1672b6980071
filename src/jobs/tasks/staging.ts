// A writer of many small files starts them in a folder of its own, in the job's directory. There it waits for no other
// thread's lock, and uses the same few names again and again.
import { MB } from '../../units/size.js';
import { isOpaque } from '../../volumes/capacity/filesystem.js';
import type { Room } from '../../volumes/capacity/footprint.js';
import type { PartFile } from '../../volumes/files/part-file.js';
import type { Progress } from '../records/progress.js';
import { roomOfParts } from './cost.js';
import type { JobFiles } from './job-files.js';
import { findParts } from './listing.js';

/** No job is promised room for the folder, so it is there only while the volume has this much to spare. */
const SPARE: Room = { bytes: 16 * MB, inodes: 1024 };

export class Staging {
  private folder: string | undefined;

  constructor(
    private readonly files: JobFiles,
    private readonly reserve: Room,
  ) {}

  /** Makes the folder for the next batch, or removes it if room is short. The index of any of the writer's files names it. */
  prepare(index: number): void {
    const { disk, mount } = this.files;
    if (isOpaque(mount.filesystem)) return;
    const { freeBytes, inodes } = disk.capacity();
    if (
      freeBytes < this.reserve.bytes + SPARE.bytes ||
      (inodes && inodes.free < this.reserve.inodes + SPARE.inodes)
    )
      return this.remove();
    if (this.folder !== undefined) return;
    this.folder = this.files.stagingPath(index);
    disk.makeFolderLikeParent(this.folder);
  }

  /** Starts the file that has this place in its batch, if there is a folder. */
  openPart(place: number): PartFile | undefined {
    return this.folder === undefined ? undefined : this.files.disk.openPart(`${this.folder}/${place}.part`);
  }

  /** Removes the folder, with any file that is unfinished. */
  remove(): void {
    if (this.folder !== undefined) this.files.disk.removeFlatFolder(this.folder);
    this.folder = undefined;
  }
}

/** Removes the folders that a killed run left. Their files are small, so they are written anew. */
export async function clearStaging(files: JobFiles, progress: Progress): Promise<void> {
  const { stagingFolders, staged } = await findParts(files);
  const freed = roomOfParts(files, staged);
  for (const folder of stagingFolders) files.disk.removeFlatFolder(folder);
  progress.add('spentBytes', -freed.bytes);
  progress.add('spentInodes', -freed.inodes);
}
