// Holds one file on the disk against what it should be, and against what it used to be.
import type { Stats } from 'node:fs';
import type { Difference } from '../content/compare.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { formatDate } from '../units/date.js';
import type { Copy } from './copy.js';
import { findDifference } from './read-back.js';
import type { Finding } from './findings.js';

/** FAT keeps times in steps of two seconds. */
const TIME_TOLERANCE_SECONDS = 2;
const OFFICE_FILE = /^(docx|xlsx|pptx)$/;

export function readsBytes({ request }: Copy): boolean {
  return request.compare !== 'size';
}

/** The last generation in which the file with this index was what is now at a path, if it ever was. */
export async function staleGeneration(
  copy: Copy,
  index: number,
  path: string,
  stats: Stats,
): Promise<number | undefined> {
  const tried = new Set<string>();
  for (const { file, generation } of copy.plan.historyOf(index)?.former ?? []) {
    if (file.path !== path || file.bytes !== stats.size || tried.has(file.seed)) continue;
    if (!readsBytes(copy) || !(await findDifference(copy, file))) return generation;
    tried.add(file.seed);
  }
  return undefined;
}

async function isSavedAgain(copy: Copy, file: PlannedFile, { size }: Stats): Promise<boolean> {
  if (!OFFICE_FILE.test(file.group.extension) || !readsBytes(copy)) return false;
  // Few checks need the readers of ZIP and XML, so they are loaded only here.
  const { isRewritten } = await import('./rewritten.js');
  const open = copy.disk.openFile(file.path);
  const fill = (target: Uint8Array, offset: number): void => void target.fill(0, open.read(target, offset));
  return isRewritten(copy.content.of(file), { size, fill }, copy.yieldIfDue).finally(() => open.close());
}

function wrongTime(
  { request }: Copy,
  { path, bytes, modified }: PlannedFile,
  { mtimeMs }: Stats,
): Finding | undefined {
  if (request.compare !== 'times') return undefined;
  const expected = modified ?? request.writtenAt!;
  const actual = Math.floor(mtimeMs / 1000);
  if (Math.abs(actual - expected) <= TIME_TOLERANCE_SECONDS) return undefined;
  return {
    path,
    problem: 'wrongTime',
    expectedBytes: bytes,
    expectedTime: formatDate(expected),
    actualTime: formatDate(actual),
  };
}

/** What is wrong with the file at `file.path`, if anything is. `onRead` hears of the bytes as they are compared. */
export async function examine(
  copy: Copy,
  file: PlannedFile,
  stats: Stats,
  onRead: (bytes: number) => void,
): Promise<Finding | undefined> {
  const { path, bytes: expectedBytes } = file;
  let difference: Difference | undefined;
  if (readsBytes(copy)) {
    difference = await findDifference(copy, file, ({ length }) => {
      onRead(length);
      return true;
    });
  }
  if (!difference && stats.size === expectedBytes) return wrongTime(copy, file, stats);
  const sizes = { expectedBytes, actualBytes: stats.size };
  const generation = await staleGeneration(copy, file.index, path, stats);
  if (generation !== undefined) return { path, problem: 'stale', ...sizes, generation };
  if (await isSavedAgain(copy, file, stats))
    return wrongTime(copy, file, stats) ?? { path, problem: 'rewritten', ...sizes };
  const problem = stats.size < expectedBytes ? 'short' : 'changed';
  return { path, problem, ...sizes, firstMismatch: difference?.firstMismatch };
}
