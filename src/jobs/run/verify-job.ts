import { relative, sep } from 'node:path';
import { allowanceFor, describeProblems, hasPassed } from '../../api/verdicts.js';
import { CheckProgress } from '../../check/progress.js';
import { runCheck } from '../../check/run-check.js';
import { BallastError } from '../../errors.js';
import type { Counts } from '../records/progress.js';
import type { JobRecord } from '../records/record.js';
import type { JobCheckRequest } from '../tasks/job-files.js';
import type { Run } from './run.js';

/** Whether a job reads another's files where that job wrote them. */
export function checksInPlace({ verifies, check }: JobRecord, id: string): boolean {
  return verifies === id && check?.top === undefined;
}

function uncheckedWarning(count: number): string[] {
  if (count === 0) return [];
  const files =
    count === 1
      ? '1 file was not checked, because the job skipped it'
      : `${count} files were not checked, because the job skipped them`;
  return [`${files}. To check every file, verify with the job's directory in the body.`];
}

/** The API shows a check's progress in the fields of a job that writes. */
function countsOf(progress: CheckProgress): Counts {
  return {
    bytesWritten: progress.get('bytesRead'),
    bytesOnDisk: 0,
    bytesSkipped: progress.get('bytesSkipped'),
    filesWritten: progress.get('filesChecked'),
    filesSkipped: progress.get('filesSkipped'),
  };
}

/** Checks files against their plan, notes what differs in this job's record, and fails if anything does. */
export async function verifyJob(run: Run): Promise<void> {
  const { job, signal } = run;
  const { registry, tasks } = run.deps;
  const { check, verifies, resolved, assets, stamp } = job.record;
  const writer = check!.top === undefined ? registry.find(verifies!).record : undefined;
  const mount = await tasks.mountFor(writer ?? job.record);
  const request: JobCheckRequest = {
    ...check!,
    mount,
    resolved,
    assets,
    writtenAt: verifies === undefined ? undefined : Math.floor(stamp / 1e6),
    ownPaths: [relative(mount.root, registry.folder!.path).replaceAll(sep, '/')],
    writer,
  };
  const progress = new CheckProgress();
  job.track({ counts: () => countsOf(progress) });
  const verification = await runCheck(tasks.threadsOf(run.volume), request, progress, signal);
  job.update({
    verification,
    warnings: [...job.record.warnings, ...uncheckedWarning(progress.get('filesSkipped'))],
  });
  if (hasPassed(verification)) return;
  const allowance = allowanceFor(verification);
  const advice = [
    `Files differ: ${describeProblems(verification)}. verification.findings names them.`,
    ...(verification.generation === undefined
      ? []
      : [`They are those of generation ${verification.generation}.`]),
    ...(allowance ? [`If that is acceptable, they pass with allow: [${allowance.join(', ')}].`] : []),
  ];
  throw new BallastError('content_mismatch', advice.join(' '));
}
