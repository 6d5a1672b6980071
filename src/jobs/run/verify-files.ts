import { closeSync, constants, openSync } from 'node:fs';
import type { Schemas } from '../../api/schemas.js';
import type { PlannedFile } from '../../plans/plan.js';
import type { Progress } from '../records/progress.js';
import { checkAssets } from '../admit/check-plan.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import { readBack } from '../files/read-back.js';
import type { JobFiles } from '../files/job-files.js';

export const MAX_FINDINGS = 100;

async function examine(
  jobFiles: JobFiles,
  file: PlannedFile,
  progress: Progress,
): Promise<Schemas['Finding'] | undefined> {
  const { path, bytes: expectedBytes } = file;
  const stats = jobFiles.isReachable(file.folder) ? jobFiles.lstat(path) : undefined;
  if (jobFiles.skipped(file, stats)) {
    progress.add('filesSkipped', 1);
    progress.add('bytesSkipped', expectedBytes);
    return undefined;
  }
  progress.add('filesWritten', 1);
  if (!stats?.isFile()) return { path, problem: 'missing', expectedBytes };
  const fd = openSync(
    jobFiles.absolute(path),
    constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK,
  );
  try {
    const difference = await readBack(jobFiles.context, fd, jobFiles.content(file), (bytes) => {
      progress.add('bytesWritten', bytes);
      return !progress.halt;
    });
    if (!difference || progress.halt) return undefined;
    const problem = stats.size < expectedBytes ? 'short' : 'changed';
    return { path, problem, expectedBytes, actualBytes: stats.size, firstMismatch: difference.firstMismatch };
  } finally {
    closeSync(fd);
  }
}

/** One thread's share of reading a job's files back. */
export async function verify(jobFiles: JobFiles, progress: Progress): Promise<Schemas['Verification']> {
  checkAssets(jobFiles);
  const yieldIfDue = timeSlicer();
  const result: Schemas['Verification'] = { missing: 0, short: 0, changed: 0, findings: [] };
  for (; !progress.halt; await yieldIfDue()) {
    const position = progress.add('cursor', 1);
    if (position >= jobFiles.plan.count) break;
    const finding = await examine(jobFiles, jobFiles.plan.file(position), progress);
    if (!finding) continue;
    result[finding.problem]++;
    if (result.findings.length < MAX_FINDINGS) result.findings.push(finding);
  }
  return result;
}
