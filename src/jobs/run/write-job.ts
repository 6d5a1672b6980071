import { BallastError } from '../../errors.js';
import { leavesOthersFiles } from '../../plans/job-spec.js';
import { whileChecking } from '../../runtime/deadline.js';
import { isOpaque } from '../../volumes/capacity/filesystem.js';
import { isOutOfRoom } from '../../volumes/failures.js';
import type { Reservation } from '../admit/reservations.js';
import type { JobRecord } from '../records/record.js';
import type { AdvanceShare } from '../tasks/advance/file-changer.js';
import { advanced } from './advanced.js';
import type { Run } from './run.js';

/** Where `df` lags, it is brought up to date this often while a job writes. */
const SETTLE_EVERY_MS = 2000;
/** On a filesystem that has been measured, the estimate is never low by this share of what was written. */
const MAX_ESTIMATE_ERROR = 0.25;

/** Makes the job's folders. Where others' files stay, or times cannot be set, it then notes the moment after which files are the job's. */
export async function prepareToWrite(
  run: Run,
  { mount, progress, reserve, plan }: Reservation,
): Promise<void> {
  const { job, deps, signal, isResumed } = run;
  const input = { record: job.record, mount, isResumed };
  const limits = { reserve, writeLock: deps.guard.writeLock(mount) };
  if (plan.hasStaging) await run.task((tasks) => tasks.clearStaging(input, progress.shared));
  if (!plan.hasAllFolders)
    await run.task((tasks) => tasks.makeFolders(input, progress.shared, limits, signal));
  if (plan.isOccupied && !isResumed && leavesOthersFiles(job.record.resolved.spec)) {
    // A full volume may not tell its time, and may yet need nothing written.
    const clockMs = await run.task((tasks) => tasks.markTime(input)).catch(() => undefined);
    job.update({ othersUntilMs: clockMs ?? Date.parse(job.record.createdAt) });
    await deps.registry.store(job.record);
  }
  if (mount.filesystem.traits?.times !== 'ignored' || job.record.writeSpan || plan.filesTotal === 0) return;
  const hasFiles = plan.counts.filesWritten > 0;
  const markMs = hasFiles ? undefined : await run.task((tasks) => tasks.markTime(input));
  // With no clock, only its bytes mark a file. That will not do if an equal file of someone else's may be skipped.
  const isAmbiguous = !hasFiles && plan.isOccupied && !plan.replaces;
  const record = {
    ...job.record,
    writeSpan: { afterMs: markMs ?? (isAmbiguous ? Number.MAX_SAFE_INTEGER : 0) },
  };
  await deps.registry.store(record);
  job.update(record);
}

/** Notes the moment after which no file is the job's. If the volume cannot say, the job's bytes alone decide. */
export async function closeWriteSpan({ job, deps }: Run): Promise<void> {
  const { record } = job;
  if (!record.writeSpan?.afterMs || record.writeSpan.afterMs === Number.MAX_SAFE_INTEGER) return;
  const untilMs = await deps.tasks
    .onJob(record, (tasks, input) => tasks.markTime(input))
    .catch(() => undefined);
  job.update({ writeSpan: { ...record.writeSpan, untilMs } });
}

/** Writes the files that are left of a plan whose folders have been made. */
export async function writeFiles(run: Run, reservation: Reservation): Promise<void> {
  const { mount, progress, reserve, plan } = reservation;
  const { job, deps, signal, isResumed } = run;
  const input = { record: job.record, mount, isResumed };
  const { rate, specialFiles, sync = true } = job.record.resolved.spec;
  const { parts, isOccupied, replaces, isSettled = false } = plan;
  // The room for replacing files was counted for one file at a time, in order.
  const oneAtATime = replaces || rate !== undefined;
  const options = { reserve, writeLock: deps.guard.writeLock(mount), parts, oneAtATime };
  const writers = Math.min(oneAtATime ? 1 : deps.tasks.budget.taskThreads, plan.pending);
  const writing = deps.tasks
    .threadsOf(run.volume)
    .inParallel<AdvanceShare | void>(writers, signal, (tasks, signal) =>
      job.record.advancingFrom === undefined
        ? tasks.writeFiles(input, progress.shared, options, isOccupied, signal)
        : tasks.changeFiles(input, progress.shared, options, isSettled, signal),
    );
  await (isOpaque(mount.filesystem) ? whileSettling(run, reservation, writing) : writing);
  if (specialFiles)
    await run.task((tasks) =>
      tasks.writeSpecialFiles(input, progress.shared, options, plan.firstPending, signal),
    );
  if (parts.length > 0) await run.task((tasks) => tasks.removeParts(input));
  await run.task((tasks) => tasks.finishFolders(input, sync, signal));
  if (job.record.advancingFrom !== undefined)
    job.update(advanced(job.record, (await writing) as AdvanceShare[]));
}

/** Keeps the guard's figures true on a filesystem whose `df` shows new data only after a sync. */
async function whileSettling(run: Run, reservation: Reservation, writing: Promise<unknown>): Promise<void> {
  let settling: Promise<void> | undefined;
  const settle = async (): Promise<void> => {
    const spentBytes = reservation.progress.get('spentBytes');
    await run.task((tasks) => tasks.settle(reservation.mount, run.signal)).catch(() => undefined);
    reservation.settledBytes = Math.max(reservation.settledBytes, spentBytes);
    settling = undefined;
  };
  try {
    await whileChecking(writing, SETTLE_EVERY_MS, () => (settling ??= settle()));
  } finally {
    await Promise.all([settling, settle()]);
  }
}

/** Writes a job whose files are fixed. */
export async function writeJob(run: Run, reservation: Reservation): Promise<void> {
  try {
    await prepareToWrite(run, reservation);
    await writeFiles(run, reservation);
  } catch (error) {
    throw isOutOfRoom(error)
      ? new BallastError(error.code, `${error.message} ${whyOutOfRoom(reservation)}`)
      : error;
  }
}

/** Another writer is blamed only if too much room is missing for an error in the estimate. */
function whyOutOfRoom({ plan, progress, mount }: Reservation): string {
  const spentBytes = progress.get('spentBytes');
  const isMeasured = mount.filesystem.family !== 'other';
  return isMeasured && plan.required.bytes - spentBytes > MAX_ESTIMATE_ERROR * spentBytes
    ? 'Something else took the space that was promised to this job.'
    : 'Less room was left than this job was promised. Either the volume was written to meanwhile, or its files take more than was estimated.';
}

export function keptFilesWarning({ type, resolved, changed, counts: { filesSkipped } }: JobRecord): string[] {
  // An advance names such files itself.
  if (type !== 'write' || changed || filesSkipped === 0 || leavesOthersFiles(resolved.spec)) return [];
  const files = filesSkipped === 1 ? '1 file was' : `${filesSkipped} files were`;
  return [
    `${files} touched, changed or put in place by something else. Such a file is kept, counts as skipped, and is not removed with the job.`,
  ];
}
