import { relative, sep } from 'node:path';
import { describeProblems, hasPassed } from '../../api/verdicts.js';
import { BallastError } from '../../errors.js';
import { Progress } from '../records/progress.js';
import type { JobRecord } from '../records/record.js';
import { check } from './check.js';
import type { Run } from './run.js';

/** Whether a job reads another's files where that job wrote them. */
export function checksInPlace({ verifies, check }: JobRecord, id: string): boolean {
  return verifies === id && check!.top === undefined;
}

function uncheckedWarning(count: number): string[] {
  if (count === 0) return [];
  const files =
    count === 1
      ? '1 file was not checked, because the job skipped it'
      : `${count} files were not checked, because the job skipped them`;
  return [`${files}. To check every file, verify with the job's directory in the body.`];
}

/** Checks files against their plan, notes what differs in this job's record, and fails if anything does. */
export async function verifyJob(run: Run): Promise<void> {
  const { job, signal } = run;
  const { registry, tasks } = run.deps;
  // In place, the record of the job that wrote the files tells which of them it skipped.
  const { check: request, verifies } = job.record;
  const record =
    request!.top === undefined ? { ...registry.find(verifies!).record, check: request } : job.record;
  const mount = await tasks.mountFor(record);
  const progress = new Progress();
  job.track(progress);
  const ownPaths = [relative(mount.root, registry.folder!.path).replaceAll(sep, '/')];
  const verification = await check(tasks, run.volume, {
    input: { record, mount },
    progress,
    signal,
    ownPaths,
  });
  job.update({
    verification,
    warnings: [...job.record.warnings, ...uncheckedWarning(progress.get('filesSkipped'))],
  });
  if (hasPassed(verification)) return;
  throw new BallastError(
    'content_mismatch',
    `Files differ: ${describeProblems(verification)}. verification.findings names them.`,
  );
}
