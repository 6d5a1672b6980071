// Tells the files that a job wrote from all others. No list of them is kept, so each file carries a mark: its
// modification time is the job's stamp, or with `fileTimes` ends in the stamp's microseconds.
// Where times cannot be set, it lies in the span in which the job ran.
import type { Stats } from 'node:fs';
import { compareFile, endsMatch } from '../../check/read-back.js';
import { BallastError } from '../../errors.js';
import { type JobSpec, rateOf } from '../../plans/job-spec.js';
import { type PlannedFile, isSymlink, plannedModeOf } from '../../plans/planned-file.js';
import { MB } from '../../units/size.js';
import { ignoringErrno } from '../../volumes/failures.js';
import { hasBirthTime } from '../../volumes/files/birth-time.js';
import { type PartFile, fileExistsError } from '../../volumes/files/part-file.js';
import type { JobRecord } from '../records/record.js';
import { COARSE_TIME_MS } from '../records/stamp.js';
import type { JobFiles } from './job-files.js';

/** A file that took longer than this to write is read before it is removed. */
const SLOW_WRITING = { ms: 1000, bytesPerSecond: 5 * MB };

/** The span that marks the job's files, unless its filesystem is known to keep the times that it is given. */
export function writeSpanOf({ record, mount }: JobFiles): JobRecord['writeSpan'] {
  return (mount.filesystem.traits?.times ?? 'ignored') === 'ignored' ? record.writeSpan : undefined;
}

/** The modification time that the job gives a file, in microseconds since 1970. */
function markOf({ stamp }: JobRecord, { modified }: PlannedFile): number {
  return modified === undefined ? stamp : 1e6 * modified + (stamp % 1e6);
}

/** The same in seconds. Half a microsecond keeps it from being rounded down. */
export function markSecondsOf(record: JobRecord, file: PlannedFile): number {
  return (markOf(record, file) + 0.5) / 1e6;
}

export function mark(record: JobRecord, file: PlannedFile, open: PartFile): void {
  open.setModified(markSecondsOf(record, file));
}

/** Whether it has the planned type and size. */
export function hasShapeOf(file: PlannedFile, stats: Stats): boolean {
  return isSymlink(file) ? stats.isSymbolicLink() : stats.isFile() && stats.size === file.bytes;
}

/** Whether the job wrote this file, and nobody has changed it since. A time that is not exact needs matching bytes too. */
export function isOwn(files: JobFiles, file: PlannedFile, stats: Stats): boolean {
  if (!hasShapeOf(file, stats)) return false;
  const { mtimeMs } = stats;
  const errorMs = Math.abs(mtimeMs - markOf(files.record, file) / 1000);
  const stepMs = mtimeMs % 1000 === 0 ? COARSE_TIME_MS : mtimeMs % 10 === 0 ? 10 : 0;
  if (errorMs < 0.0015 && stepMs === 0 && !isSymlink(file)) return true;
  const span = writeSpanOf(files);
  const isMarked = span
    ? mtimeMs > span.afterMs && mtimeMs <= (span.untilMs ?? Infinity)
    : errorMs < Math.max(stepMs, 0.0015);
  return isMarked && endsMatch(files, file);
}

/** Whether a file's last change came later after its birth than writing it takes. */
function wasChangedLate({ record }: JobFiles, stats: Stats): boolean {
  const bytesPerSecond = Math.min(
    SLOW_WRITING.bytesPerSecond,
    (rateOf(record.resolved.spec) ?? Infinity) / 2,
  );
  const writingMs = SLOW_WRITING.ms + (1000 * stats.size) / bytesPerSecond;
  return hasBirthTime(stats) && stats.ctimeMs - stats.birthtimeMs > writingMs;
}

/**
 * Whether a file has not changed since the job named it. An edit can put back its size and its modification time, but
 * not its change time, which then lies outside the job's runs, or long after the file's birth.
 */
export function isUntouched(files: JobFiles, stats: Stats): boolean {
  const { ctimeMs, mtimeMs } = stats;
  // FAT and many FUSE mounts have no change time of their own, or round it.
  if (ctimeMs === mtimeMs || ctimeMs % 10 === 0 || writeSpanOf(files) || wasChangedLate(files, stats))
    return false;
  const { namedSpans = [] } = files.record;
  return namedSpans.some(([first, last]) => 1000 * ctimeMs >= first && 1000 * ctimeMs <= last);
}

/** A file's bytes cannot be made again once its word list or template has changed or gone. */
function isReproducible(files: JobFiles, file: PlannedFile): boolean {
  try {
    files.assertSameAssets();
    files.content.of(file);
    return true;
  } catch (error) {
    if (error instanceof BallastError) return false;
    throw error;
  }
}

async function hasPlannedBytes(files: JobFiles, file: PlannedFile): Promise<boolean> {
  if (isSymlink(file)) return endsMatch(files, file);
  const open = ignoringErrno(() => files.disk.openFile(file.path), 'EACCES', 'ENOENT', 'ELOOP');
  return (
    open !== undefined &&
    !(await compareFile(files, open, files.content.of(file)).finally(() => open.close()))
  );
}

/** Reads a file whole, and says whether it has the planned bytes and stayed as it was meanwhile. It may correct `stats`. */
export async function isIntact(files: JobFiles, file: PlannedFile, stats: Stats): Promise<boolean> {
  if (!(await hasPlannedBytes(files, file))) return false;
  const after = files.disk.stat(file.path);
  if (!after || isUnchanged(stats, after)) return after !== undefined;
  // FUSE and NFS may have answered from a cache with an older change time. The file is then read once more.
  stats.ctimeMs = after.ctimeMs;
  return (await hasPlannedBytes(files, file)) && isUnchanged(stats, files.disk.stat(file.path));
}

/** `isOwn`, for a file that is about to be removed. One that may have been edited is read first. */
export async function isRemovable(files: JobFiles, file: PlannedFile, stats: Stats): Promise<boolean> {
  if (!isOwn(files, file, stats)) return false;
  if (isUntouched(files, stats)) return true;
  return isReproducible(files, file)
    ? isIntact(files, file, stats)
    : hasBirthTime(stats) && !wasChangedLate(files, stats);
}

/** Whether nothing has happened to a file between two looks at it. */
export function isUnchanged(before: Stats, after: Stats | undefined): boolean {
  return (['ino', 'size', 'mtimeMs', 'ctimeMs'] as const).every((field) => before[field] === after?.[field]);
}

/** What the job does about a file at one of its paths that is not its own. */
export function actionFor(
  { record, isResumed }: JobFiles,
  stats: Stats | undefined,
): NonNullable<JobSpec['ifExists']> {
  const { ifExists = 'fail' } = record.resolved.spec;
  if (!isResumed || ifExists === 'reuse') return ifExists;
  // It may be a finished file that someone has changed between two runs, which is theirs from then on.
  const wasThere = stats !== undefined && stats.ctimeMs <= Date.parse(record.requestedAt) + 1;
  return ifExists === 'overwrite' && wasThere ? 'overwrite' : 'skip';
}

/** Whether a job with `ifExists: reuse` may take a file for the planned one, if its bytes are right too. */
export function looksReusable({ record }: JobFiles, file: PlannedFile, stats: Stats): boolean {
  const { spec } = record.resolved;
  if (spec.ifExists !== 'reuse') return false;
  const { modified } = file;
  const stepMs = stats.mtimeMs % 1000 === 0 ? COARSE_TIME_MS : 1000;
  const hasTime =
    modified === undefined || Math.abs(Math.floor(stats.mtimeMs / 1000) - modified) * 1000 < stepMs;
  const hasMode = [undefined, stats.mode & 0o7777].includes(plannedModeOf(spec, file));
  return hasShapeOf(file, stats) && hasTime && hasMode;
}

export function notReusableError(path: string): BallastError {
  return fileExistsError(
    path,
    'It is not the planned file. Choose another directory, or set ifExists to overwrite.',
  );
}

/** Whether what is at a path is someone else's file, which a job with `ifExists: skip` left there. */
export function wasSkipped(files: JobFiles, file: PlannedFile, stats: Stats | undefined): boolean {
  return files.record.resolved.spec.ifExists === 'skip' && wasLeftAlone(files, file, stats);
}

/** Whether the job found this file and left it. One that it wrote was born after it had begun, whatever became of it. */
export function wasLeftAlone(files: JobFiles, file: PlannedFile, stats: Stats | undefined): boolean {
  const { othersUntilMs } = files.record;
  if (!stats || othersUntilMs === undefined || isOwn(files, file, stats)) return false;
  return (hasBirthTime(stats) ? stats.birthtimeMs : stats.ctimeMs) <= othersUntilMs;
}
