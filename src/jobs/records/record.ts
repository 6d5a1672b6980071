import type { Schemas } from '../../api/schemas.js';
import type { CheckOptions } from '../../check/copy.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import type { MountIdentity } from '../../volumes/mounts/identity.js';
import { migrate } from './migrations.js';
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

/** In its file, a record's `resolved` is called `order`. */
type StoredRecord = Omit<JobRecord, 'resolved'> & { order: ResolvedSpec };

export function toStored({ resolved, ...fields }: JobRecord): StoredRecord {
  return { ...fields, order: resolved };
}

/** Reads a stored record, and throws if it is damaged. It returns nothing for one from a later release. */
export function parseRecord(
  text: string,
  id: string,
): { record: JobRecord; isMigrated: boolean } | undefined {
  const { order, version, ...fields } = JSON.parse(text) as StoredRecord;
  if (version > RECORD_VERSION) return undefined;
  const record = migrate({ ...fields, version: RECORD_VERSION, resolved: order }, version);
  const { resolved, counts, keptFolders } = record;
  const texts = [record.volume, resolved?.directory, resolved?.seed];
  const numbers = [
    record.stamp,
    resolved?.revision,
    record.bytesTotal,
    record.filesTotal,
    counts?.bytesWritten,
    counts?.filesWritten,
  ];
  const isWhole =
    version >= 1 &&
    record.id === id &&
    ['write', 'verify'].includes(record.type) &&
    JOB_STATES.includes(record.state) &&
    texts.every((value) => typeof value === 'string') &&
    [...numbers, Date.parse(record.createdAt)].every(Number.isFinite) &&
    [resolved.spec, record.assets].every((value) => value instanceof Object) &&
    (record.type === 'write' || record.check instanceof Object) &&
    Array.isArray(record.warnings) &&
    (keptFolders === 'all' || Array.isArray(keptFolders));
  if (!isWhole) throw new Error('a field is missing or has the wrong type');
  return { record, isMigrated: version < RECORD_VERSION };
}
