import type { Schemas } from '../../api/schemas.js';
import { BallastError } from '../../errors.js';
import type { Ticket } from '../admit/admission.js';
import type { Job } from '../records/job.js';
import type { TaskThreads } from '../task-threads.js';
import type { Progress } from '../records/progress.js';
import type { TaskInput } from '../files/job-files.js';
import { MAX_FINDINGS } from './verify-files.js';

/** Runs lanes side by side. When one fails the others stop, and its error is thrown once all have. */
async function inLanes<T>(count: number, progress: Progress, lane: () => Promise<T>): Promise<T[]> {
  const lanes = Array.from({ length: count }, () =>
    lane().catch((error: unknown) => {
      progress.stop('abort');
      throw error;
    }),
  );
  await Promise.allSettled(lanes);
  return Promise.all(lanes);
}

/** Writes a job's files. It returns early if the job is halted. */
export async function runWrite(
  pool: TaskThreads,
  job: Job,
  { mount, reserveBytes, assessment }: Ticket,
): Promise<void> {
  const { record } = job;
  const [input, progress] = [{ record, mount }, job.progress!];
  const { rate, sync = true } = record.order.spec;
  const { parts, isOccupied, replaces } = assessment;
  // The room for replacing files was counted for one file at a time, in order.
  const options = { reserveBytes, parts, isOccupied, oneAtATime: replaces || rate !== undefined };
  const lanes = Math.min(options.oneAtATime ? 1 : pool.size, record.filesTotal);
  await pool.run((tasks) => tasks.makeFolders(input, progress.shared, reserveBytes));
  await inLanes(lanes, progress, () => pool.run((tasks) => tasks.write(input, progress.shared, options)));
  if (progress.halt) return;
  if (parts.length > 0) await pool.run((tasks) => tasks.removeParts(input));
  if (sync) await pool.run((tasks) => tasks.syncFolders(input));
}

/** Reads back the files of the job in `input`, notes what differs in the verify job's record, and fails if any does. */
export async function runVerify(pool: TaskThreads, job: Job, input: TaskInput): Promise<void> {
  const progress = job.progress!;
  const shares = await inLanes(pool.size, progress, () =>
    pool.run((tasks) => tasks.verify(input, progress.shared)),
  );
  if (progress.halt) return;
  const sum = (problem: Schemas['Finding']['problem']): number =>
    shares.reduce((count, share) => count + share[problem], 0);
  const [missing, short, changed] = [sum('missing'), sum('short'), sum('changed')];
  const findings = shares.flatMap((share) => share.findings).sort((a, b) => (a.path < b.path ? -1 : 1));
  job.record.verification = { missing, short, changed, findings: findings.slice(0, MAX_FINDINGS) };
  if (findings.length === 0) return;
  throw new BallastError(
    'content_mismatch',
    `Files differ: ${missing} missing, ${short} short and ${changed} changed. verification.findings names them.`,
  );
}
