import type { Schemas } from '../../api/schemas.js';
import type { CheckOptions } from '../../check/copy.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import type { MountIdentity } from '../../volumes/mounts/identity.js';
import type { Counts, Span } from './progress.js';

export const RECORD_VERSION = 4;

export const JOB_STATES = ['queued', 'running', 'succeeded', 'failed', 'cancelled'] as const;

type PublicFields = Pick<
  Schemas['Job'],
  | 'id'
  | 'type'
  | 'state'
  | 'volume'
  | 'createdAt'
  | 'startedAt'
  | 'finishedAt'
  | 'expiresAt'
  | 'filesRemovedAt'
  | 'bytesTotal'
  | 'filesTotal'
  | 'error'
  | 'reached'
  | 'verifies'
  | 'verification'
  | 'changed'
>;

/** What is stored of a job. A change to it needs a new version, and a migration from the old one. */
export interface JobRecord extends PublicFields {
  version: typeof RECORD_VERSION;
  /** What decides its files. */
  resolved: ResolvedSpec;
  /** The hashes of the word lists and templates that it began with. */
  assets: Record<string, string>;
  /** The mount on which it was promised its room. A migrated record may have none until it runs again. */
  mount?: MountIdentity;
  /** When it was last asked for. With `ifExists: overwrite`, it replaces only what was there by then. */
  requestedAt: string;
  /** The modification time that marks the job's own files, in microseconds since 1970. */
  stamp: number;
  /** Where a time cannot be set: the span of the filesystem's clock in which the job's files were written. */
  writeSpan?: { afterMs: number; untilMs?: number };
  /** If it found files at its paths and was to leave them: the filesystem's clock before it wrote any of its own. */
  othersUntilMs?: number;
  /** For its last runs, when their files got their names. A file with any other change time may have been edited. */
  namedSpans?: Span[];
  /** Since when its directory has been missing at every look. It may have been moved away only for a while. */
  missingSince?: string;
  /** The plan's folders that were there before the job, and so are never removed. */
  keptFolders: string[] | 'all';
  /** As of the last save. A job that resumes counts afresh from the disk. */
  counts: Counts;
  /** It has ended, and its unfinished files have yet to be removed. */
  hasParts?: boolean;
  /** An advance has begun and not succeeded: its files may be as in any generation from this one on. */
  advancingFrom?: number;
  /** How a verify job judges. */
  check?: CheckOptions;
  warnings: string[];
  idempotency?: { key: string; specHash: string };
}

export function hasEnded({ state }: Pick<JobRecord, 'state'>): boolean {
  return state !== 'queued' && state !== 'running';
}
