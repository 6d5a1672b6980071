import type { Schemas } from '../../api/schemas.js';
import type { PlannedFile } from '../../plans/plan.js';
import type { Progress } from '../records/progress.js';
import { MAX_FINDINGS } from '../records/record.js';
import type { JobFiles } from './job-files.js';
import { wasSkipped } from './ownership.js';
import { findDifference } from './read-back.js';

async function examine(
  files: JobFiles,
  file: PlannedFile,
  progress: Progress,
): Promise<Schemas['Finding'] | undefined> {
  const { path, bytes: expectedBytes } = file;
  const stats = files.disk.hasFolder(file.folder) ? files.disk.stat(path) : undefined;
  if (wasSkipped(files, file, stats)) {
    progress.add('filesSkipped', 1);
    progress.add('bytesSkipped', expectedBytes);
    return undefined;
  }
  progress.add('filesWritten', 1);
  if (!stats?.isFile()) return { path, problem: 'missing', expectedBytes };
  const difference = await findDifference(files, file, ({ length }) => {
    progress.add('bytesWritten', length);
    return true;
  });
  if (!difference) return undefined;
  const problem = stats.size < expectedBytes ? 'short' : 'changed';
  return { path, problem, expectedBytes, actualBytes: stats.size, firstMismatch: difference.firstMismatch };
}

/** One thread's share of reading a job's files back. */
export async function verifyFiles(files: JobFiles, progress: Progress): Promise<Schemas['Verification']> {
  files.assertSameAssets();
  const result: Schemas['Verification'] = { missing: 0, short: 0, changed: 0, findings: [] };
  for (const position of progress.takePositions(files.plan.count)) {
    await files.yieldIfDue();
    const finding = await examine(files, files.plan.file(position), progress);
    if (!finding) continue;
    result[finding.problem]++;
    if (result.findings.length < MAX_FINDINGS) result.findings.push(finding);
  }
  return result;
}
