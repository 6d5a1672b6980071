import { randomInt } from 'node:crypto';
import { optionsOf } from '../../check/copy.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { JobRecord } from '../records/record.js';

/** The record of a job that has not been planned yet. */
export function newRecord(
  fields: ReturnType<JobRegistry['newFields']>,
  resolved: ResolvedSpec,
  volume: string,
): JobRecord {
  const { type = 'write' } = resolved.spec;
  return {
    ...fields,
    type,
    volume,
    resolved,
    check: type === 'verify' ? optionsOf(resolved.spec, resolved.directory) : undefined,
    assets: {},
    stamp: Date.parse(fields.createdAt) * 1000 + randomInt(2, 998),
    keptFolders: [],
    bytesTotal: 0,
    filesTotal: 0,
  };
}
