import { Comparison, type Difference } from '../content/core/compare.js';
import type { Piece } from '../content/core/piece.js';
import { type PlannedFile, isSymlink } from '../plans/planned-file.js';
import { KB } from '../units/size.js';
import { ignoringErrno } from '../volumes/failures.js';
import type { ReadableFile } from '../volumes/files/part-file.js';
import type { PlanOnDisk } from './plan-on-disk.js';

const END_BYTES = 32 * KB;

/** Compares an open file with its content, as far as the first chunk that differs. `accepts` sees each chunk first, and can end the reading before it. */
export async function compareFile(
  files: PlanOnDisk,
  open: ReadableFile,
  content: Piece,
  accepts?: (chunk: Buffer) => boolean,
): Promise<Difference | undefined> {
  const [buffer, window] = files.context.buffers;
  const comparison = new Comparison(content, window);
  for (let offset = 0; offset <= content.size && comparison.isRightSoFar;) {
    const chunk = buffer.subarray(0, open.read(buffer, offset));
    if (chunk.length === 0 || accepts?.(chunk) === false) break;
    comparison.add(chunk);
    offset += chunk.length;
    // A read that stops short just where the content ends has met the end of the file.
    if (offset === content.size && chunk.length < buffer.length) break;
    await files.yieldIfDue();
  }
  return comparison.difference();
}

/** How the file at a planned path differs from its content, if it does. */
export async function findDifference(
  files: PlanOnDisk,
  file: PlannedFile,
  accepts?: (chunk: Buffer) => boolean,
): Promise<Difference | undefined> {
  const open = files.disk.openFile(file.path);
  return compareFile(files, open, files.content.of(file), accepts).finally(() => open.close());
}

/** Whether the first `bytes` of the file at a planned path are right, and no further one is. */
export async function isStartOf(files: PlanOnDisk, file: PlannedFile, bytes: number): Promise<boolean> {
  return ((await findDifference(files, file))?.firstMismatch ?? file.bytes) === bytes;
}

/** Whether the first `bytes` of the file at a planned path start and end as they should. One that may not be read does not. */
export function endsMatch(files: PlanOnDisk, file: PlannedFile, bytes = file.bytes): boolean {
  if (isSymlink(file)) return files.disk.targetOf(file.path) === file.special!.target;
  const length = Math.min(bytes, END_BYTES);
  const found = files.context.buffers[0].subarray(0, length);
  const expected = files.context.buffers[1].subarray(0, length);
  const content = files.content.of(file);
  const open = ignoringErrno(() => files.disk.openFile(file.path), 'EACCES', 'ENOENT');
  if (!open) return false;
  try {
    return [...new Set([0, bytes - length])].every((offset) => {
      content.fill(expected, offset);
      return open.read(found, offset) === length && found.equals(expected);
    });
  } finally {
    open.close();
  }
}
