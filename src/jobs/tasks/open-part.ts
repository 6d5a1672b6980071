import { setTimeout as sleep } from 'node:timers/promises';
import { compareFile } from '../../check/read-back.js';
import type { Piece } from '../../content/core/piece.js';
import { errnoOf } from '../../errors.js';
import type { PlannedFile } from '../../plans/planned-file.js';
import { KB } from '../../units/size.js';
import { ignoringErrno } from '../../volumes/failures.js';
import { needsSizeFirst } from '../../volumes/files/disk.js';
import type { PartFile } from '../../volumes/files/part-file.js';
import type { JobFiles } from './job-files.js';
import { writeSpanOf } from './ownership.js';

const CREATE_TRIES = 5;
/** Writing this much takes less time than starting the program that allocates. */
const MAX_WRITTEN_ZEROS = 256 * KB;

export function allocatesFile({ plan }: JobFiles, { bytes }: PlannedFile): boolean {
  return plan.resolved.spec.allocate === true && bytes > MAX_WRITTEN_ZEROS;
}

/** On tmpfs, another writer's link takes an inode for a moment, and it may be the last one. */
export async function createPart({ disk }: JobFiles, path: string): Promise<PartFile> {
  for (let tries = 1; ; tries++) {
    try {
      return disk.openPart(path);
    } catch (error) {
      if (errnoOf(error) !== 'ENOSPC' || tries === CREATE_TRIES) throw error;
      await sleep(20);
    }
  }
}

/** How many bytes at the start of a part are right. After a power cut, its length says nothing about its data. */
async function rightBytesOf(files: JobFiles, part: PartFile, content: Piece): Promise<number> {
  if (!needsSizeFirst(files.mount, content.size))
    return (await compareFile(files, part, content))?.firstMismatch ?? content.size;
  // What was never written reads as zeros here, and must not pass for content, or the file would end up sparse.
  const chunkBytes = files.context.buffers[0].length;
  const difference = await compareFile(files, part, content, (chunk) => chunk.some((byte) => byte !== 0));
  return Math.max(0, (difference?.firstMismatch ?? content.size) - chunkBytes);
}

/**
 * Opens the part that an earlier run left, cut to the bytes that are right. If this run could not finish it, the part
 * is removed instead: it may belong to another user, be linked elsewhere, or lie on a filesystem that only appends.
 */
export async function resumePart(
  files: JobFiles,
  file: PlannedFile,
  content: Piece,
): Promise<{ part: PartFile; rightBytes: number } | undefined> {
  const path = files.partPath(file.index);
  const stats = files.disk.stat(path);
  // Allocating again is quicker than reading.
  const part =
    stats?.isFile() && stats.nlink === 1 && !allocatesFile(files, file)
      ? ignoringErrno(() => files.disk.openPart(path, true))
      : undefined;
  try {
    if (part) {
      // Only its owner may set a file's time.
      if (!writeSpanOf(files)) part.setModified(Date.now() / 1000);
      const rightBytes = await rightBytesOf(files, part, content);
      part.resize(rightBytes);
      return { part, rightBytes };
    }
  } catch (error) {
    await part?.close().catch(() => undefined);
    if (errnoOf(error) === undefined) throw error;
  }
  files.disk.removeFile(path);
  return undefined;
}
