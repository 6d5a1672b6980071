// A job's record as its file holds it.
import type { ResolvedSpec } from '../../plans/groups.js';
import { migrate } from './migrations.js';
import { JOB_STATES, type JobRecord, RECORD_VERSION } from './record.js';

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
