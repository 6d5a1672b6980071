import type { Schemas } from '../../api/schemas.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import type { Counts } from './progress.js';

export const RECORD_VERSION = 1;

export const JOB_STATES = ['queued', 'running', 'succeeded', 'failed', 'cancelled'] as const;

type Shown = Pick<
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
  | 'verifies'
  | 'verification'
>;

/** What is stored of a job. A change to it needs a new version, and a migration from the old one. */
export interface JobRecord extends Shown {
  version: typeof RECORD_VERSION;
  order: ResolvedSpec;
  /** The hashes of the word lists and templates that it began with. */
  assets: Record<string, string>;
  /** The modification time that marks the job's own files, in microseconds since 1970. */
  stamp: number;
  /** The plan's folders that were there before the job, and so are never removed. */
  keptFolders: string[] | 'all';
  /** As of the last save. A job that resumes counts afresh from the disk. */
  counts: Counts;
  idempotency?: { key: string; specHash: string };
}

/** Reads a stored record, and throws if it is damaged. It returns nothing for one from a later release. */
export function parseRecord(text: string, id: string): JobRecord | undefined {
  const record = JSON.parse(text) as JobRecord;
  if (record.version > RECORD_VERSION) return undefined;
  const { order, counts, keptFolders } = record;
  const texts = [record.volume, order?.directory, order?.seed];
  const numbers = [
    record.stamp,
    record.bytesTotal,
    record.filesTotal,
    counts?.bytesWritten,
    counts?.filesWritten,
  ];
  const isWhole =
    record.version === RECORD_VERSION &&
    record.id === id &&
    ['write', 'verify'].includes(record.type) &&
    JOB_STATES.includes(record.state) &&
    texts.every((value) => typeof value === 'string') &&
    [...numbers, Date.parse(record.createdAt)].every(Number.isFinite) &&
    [order.spec, record.assets].every((value) => value instanceof Object) &&
    (keptFolders === 'all' || Array.isArray(keptFolders));
  if (!isWhole) throw new Error('a field is missing or has the wrong type');
  return record;
}
