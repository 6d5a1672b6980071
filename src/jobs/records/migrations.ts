// Each format of job record that has been released, and how it becomes the next. A state folder saves the result, so a
// record passes through here once.
import type { Schemas } from '../../api/schemas.js';
import { NO_PROBLEMS } from '../../api/verdicts.js';
import { NO_CHANGES } from '../../plans/generations.js';
import type { JobRecord } from './record.js';

/** The kernel's clock for files runs up to this far behind `Date.now`. */
const CLOCK_LAG_MS = 20;

/** Format 1 did not note whether a job's unfinished files were removed, so they are looked for once. */
function fromFormat1(record: JobRecord): JobRecord {
  const hasParts = record.type === 'write' && ['failed', 'cancelled'].includes(record.state);
  return { ...record, requestedAt: record.createdAt, warnings: [], hasParts };
}

/** Up to format 2, every check was of bytes and in place, and knew three problems. */
function fromFormat2(record: JobRecord): JobRecord {
  const { type, verification, counts } = record;
  return {
    ...record,
    check: type === 'verify' ? { compare: 'bytes' } : undefined,
    verification: verification && {
      ...NO_PROBLEMS,
      ...verification,
      filesRead: counts.filesWritten - verification.missing,
    },
  };
}

const CHECKED_UP_TO_FORMAT_3: Record<string, Schemas['Aspect'][]> = {
  size: ['sizes'],
  bytes: ['bytes'],
  times: ['bytes', 'times'],
};

/**
 * Up to format 3, a `ttl` of `6M` was accepted as six minutes, there were six kinds of change, a check looked at files
 * alone and allowed `rewritten`, and a job did not note the filesystem's clock before it skipped files.
 */
function fromFormat3(record: JobRecord): JobRecord {
  const { resolved, changed, verification, check, counts, writeSpan } = record;
  const { ttl } = resolved.spec;
  const spec = typeof ttl === 'string' ? { ...resolved.spec, ttl: ttl.toLowerCase() } : resolved.spec;
  const hasSkipped = spec.ifExists === 'skip' && (counts.filesSkipped > 0 || !record.finishedAt);
  return {
    ...record,
    resolved: { ...resolved, spec },
    othersUntilMs: hasSkipped ? writeSpan?.afterMs || Date.parse(record.createdAt) : undefined,
    changed: changed && { ...NO_CHANGES, ...changed },
    verification: verification && {
      ...NO_PROBLEMS,
      ...verification,
      checked: CHECKED_UP_TO_FORMAT_3[check!.compare]!,
      notChecked: [],
      allowed: ['rewritten'],
      filesChecked: counts.filesWritten,
      foldersChecked: 0,
    },
  };
}

/**
 * A job that began in format 1 has revision 1, and did not note the filesystem's clock, so its own times stand in.
 * Formats 2 and 3 saved such a record again without either field.
 */
function withRevision(record: JobRecord): JobRecord {
  const { resolved, writeSpan, startedAt, finishedAt } = record;
  if (resolved.revision) return record;
  const untilMs = finishedAt ? Date.parse(finishedAt) + CLOCK_LAG_MS : undefined;
  const ownSpan = startedAt ? { afterMs: Date.parse(startedAt) - CLOCK_LAG_MS, untilMs } : undefined;
  return { ...record, resolved: { ...resolved, revision: 1 }, writeSpan: writeSpan ?? ownSpan };
}

const MIGRATIONS = [fromFormat1, fromFormat2, (record: JobRecord) => withRevision(fromFormat3(record))];

/** Takes a record of a format from 1 on to the newest. */
export function migrate(record: JobRecord, format: number): JobRecord {
  return MIGRATIONS.slice(format - 1).reduce((older, step) => step(older), record);
}
