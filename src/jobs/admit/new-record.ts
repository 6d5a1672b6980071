import { randomInt } from 'node:crypto';
import { FRESH_SEED, MAX_SEED_BYTES, withFreshSeed } from '../../content/engine.js';
import { readText } from '../../content/options.js';
import type { Revision } from '../../content/revision.js';
import { within } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { cleanDirectory } from '../../plans/paths.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { JobRecord } from '../records/record.js';

/** A file's seed is the job's, a slash and an index. */
const MAX_JOB_SEED_BYTES = MAX_SEED_BYTES - 24;

/** The record of a job that has not been planned yet. It settles what the spec leaves open: the directory, the seed and the revision. */
export function newRecord(
  registry: JobRegistry,
  spec: JobSpec,
  volume: string,
  defaultRevision: Revision,
): JobRecord {
  const fields = registry.newFields();
  const directory = within('directory', () => cleanDirectory(spec.directory ?? fields.id));
  const seed = within('seed', () =>
    readText(String(withFreshSeed({ seed: spec.seed ?? FRESH_SEED }).seed), MAX_JOB_SEED_BYTES),
  );
  return {
    ...fields,
    type: 'write',
    volume,
    order: { spec, directory, seed, revision: spec.revision ?? defaultRevision },
    assets: {},
    stamp: Date.parse(fields.createdAt) * 1000 + randomInt(2, 998),
    keptFolders: [],
    bytesTotal: 0,
    filesTotal: 0,
  };
}
