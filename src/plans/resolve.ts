import { readText } from '../content/core/options.js';
import { FRESH_SEED, MAX_SEED_BYTES, withFreshSeed } from '../content/engine.js';
import { LATEST_REVISION, REVISIONS } from '../content/revisions.js';
import { within } from '../errors.js';
import { fileTimesOf, hasRelativeTimes, timeRangeOf } from './attributes.js';
import { statedChanges } from './generations.js';
import type { ResolvedSpec } from './groups.js';
import type { JobSpec } from './job-spec.js';
import { cleanDirectory } from './paths.js';
import { expandPreset } from './presets.js';

/** A file's seed is the job's, a slash and an index. */
const MAX_JOB_SEED_BYTES = MAX_SEED_BYTES - 24;

/** Settles what a spec leaves open: the directory, the seed, the revision, and the dates that ages stand for. */
export function resolveSpec(spec: JobSpec, defaultDirectory = '.'): ResolvedSpec {
  const expanded = expandPreset(spec);
  const directory = within('directory', () => cleanDirectory(expanded.directory ?? defaultDirectory));
  const seed = within('seed', () =>
    readText(String(withFreshSeed({ seed: spec.seed ?? FRESH_SEED }).seed), MAX_JOB_SEED_BYTES),
  );
  return {
    spec,
    directory,
    seed,
    revision: spec.revision ?? LATEST_REVISION,
    times: timeRangeOf(expanded),
  };
}

/** The job with no preset, and with all that decides its files stated, so that it stands for the same files when it is used again. */
export function writtenOut({ spec, seed, revision, times }: ResolvedSpec): JobSpec {
  const { files, ...fields } = expandPreset({ ...spec, revision });
  const isOpen = hasRelativeTimes(fields) || !fields.fileTimes;
  return {
    ...fields,
    seed,
    revision,
    fileTimes: isOpen ? fileTimesOf(times) : fields.fileTimes,
    changes: statedChanges(fields.changes),
    files,
  };
}

/** What a job with no record may stand for, newest first. One that states no revision may have been written in any. */
export function inEachRevision(resolved: ResolvedSpec): ResolvedSpec[] {
  return resolved.spec.revision ? [resolved] : REVISIONS.map((revision) => ({ ...resolved, revision }));
}
