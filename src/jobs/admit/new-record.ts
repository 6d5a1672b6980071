import { randomInt } from 'node:crypto';
import type { Revision } from '../../content/revision.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { resolveSpec } from '../../plans/resolve.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { JobRecord } from '../records/record.js';

/** The record of a job that has not been planned yet. */
export function newRecord(
  registry: JobRegistry,
  spec: JobSpec,
  volume: string,
  defaultRevision: Revision,
): JobRecord {
  const fields = registry.newFields();
  return {
    ...fields,
    type: 'write',
    volume,
    resolved: resolveSpec(spec, { directory: fields.id, revision: defaultRevision }),
    assets: {},
    stamp: Date.parse(fields.createdAt) * 1000 + randomInt(2, 998),
    keptFolders: [],
    bytesTotal: 0,
    filesTotal: 0,
  };
}
