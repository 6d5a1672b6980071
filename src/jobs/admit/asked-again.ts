import { BallastError } from '../../errors.js';
import { checkChanges, checkCoherent } from '../../plans/coherence.js';
import { fillsToTarget } from '../../plans/fill.js';
import { MAX_GENERATION, generationsOf } from '../../plans/generations.js';
import type { JobSpec } from '../../plans/job-spec.js';
import type { JobRecord } from '../records/record.js';

function generationOf({ resolved }: JobRecord): number {
  return generationsOf(resolved.spec).to;
}

/** The generation that an advance goes to. By default it finishes the last advance, or else takes one more step. */
export function targetOf(record: JobRecord, asked: number | undefined): number {
  const refuse = (why: string): never => {
    throw new BallastError('job_conflict', `The job ${record.id} ${why}`);
  };
  const isUnfinished = record.advancingFrom !== undefined;
  const least = generationOf(record) + (isUnfinished ? 0 : 1);
  if (!record.resolved.spec.changes)
    refuse('has no changes, so it has only one generation. Start a job with changes: true.');
  if (least > MAX_GENERATION) refuse(`is at generation ${MAX_GENERATION}, which is the last.`);
  if (asked !== undefined && asked < least)
    refuse(`is at generation ${generationOf(record)}, and goes forwards only.`);
  return asked ?? least;
}

/** The record of a job that is asked for again, at another speed, to another target or in a later generation. What its last run ended with no longer holds. */
export function askedAgain(record: JobRecord, asked: JobSpec): JobRecord {
  checkChanges(asked);
  const { rate, sync } = asked;
  const generation = generationsOf(asked).to;
  const now = new Date().toISOString();
  const advances = generation !== generationOf(record);
  const spec = {
    ...record.resolved.spec,
    rate,
    sync,
    ...(fillsToTarget(asked) && { fill: { ...asked.fill, fileSize: record.resolved.spec.fill!.fileSize } }),
    ...(advances && { generation: targetOf(record, generation) }),
  };
  checkCoherent(spec);
  return {
    ...record,
    ...(advances && { advancingFrom: record.advancingFrom ?? generationOf(record), startedAt: now }),
    resolved: { ...record.resolved, spec },
    state: 'queued',
    error: null,
    requestedAt: now,
    finishedAt: undefined,
    expiresAt: undefined,
    hasParts: undefined,
    missingSince: undefined,
    writeSpan: record.writeSpan && { afterMs: record.writeSpan.afterMs },
    changed: undefined,
    warnings: [],
  };
}
