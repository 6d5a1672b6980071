import { BallastError, quote } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { expandPreset } from '../../plans/presets.js';
import type { JobRecord } from '../records/record.js';

/** The folder that a job's preset names, if the job must have it to itself. Shards, and a job with `ifExists`, mean to share it. */
export function presetFolderOf(spec: JobSpec): string | undefined {
  if (spec.directory !== undefined || spec.shard || (spec.ifExists ?? 'fail') !== 'fail') return undefined;
  return expandPreset(spec).directory;
}

/**
 * Refuses a job that would put its files among another's only because their preset names one folder. A copy of that folder
 * would then pass the check of neither.
 */
export function assertOwnFolder(
  spec: JobSpec,
  onVolume: Pick<JobRecord, 'id' | 'resolved' | 'filesRemovedAt'>[],
): void {
  const directory = presetFolderOf(spec);
  if (directory === undefined) return;
  const other = onVolume.find(
    ({ resolved, filesRemovedAt }) => resolved.directory === directory && !filesRemovedAt,
  );
  if (!other) return;
  throw new BallastError(
    'job_conflict',
    `The job ${other.id} has its files in ${quote(directory)}, the preset's own folder. Give this job a directory, or remove that one.`,
  );
}
