import type { Schemas } from '../api/schemas.js';
import type { Parameters } from '../content/engine.js';
import { extensionOf, findKind } from '../content/registry.js';
import type { Revision } from '../content/revision.js';
import { BallastError, within } from '../errors.js';
import { parseSize, sizeLabel } from '../units/size.js';
import type { TimeRange } from './attributes.js';
import { type SizeAt, drawSizes } from './sizes.js';
import { parametersOf } from './content-options.js';
import type { JobSpec } from './job-spec.js';

export interface FileRun {
  size: number;
  count: number;
}

/** All that decides a job's files. It is stored in the job's record. */
export interface ResolvedSpec {
  spec: JobSpec;
  directory: string;
  seed: string;
  /** Absent in records of format 1, which have revision 1. */
  revision?: Revision;
  /** The dates that `spec.fileTimes` stood for when the job was made. */
  times?: TimeRange;
  /** The files that `spec.fill` has come to. A fill to a target adds and drops files at the end. */
  filled?: FileRun[];
  /** The digits of `{index}`. Such a fill fixes them, so that no name changes with the number of files. */
  indexWidth?: number;
}

/** Files that share a kind, and a size or a range of sizes. */
export interface Group {
  /** How to name the group in a message. */
  where: string;
  count: number;
  minBytes: number;
  maxBytes: number;
  sizeAt: SizeAt;
  /** The name of its folder, with `folderPerSize`. */
  label: string;
  parameters: Parameters;
  extension: string;
}

const STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500];
const LADDER = [...STEPS.slice(2).map((n) => `${n}KB`), ...STEPS.map((n) => `${n}MB`), '1GB'];

function ladder({ count, maxSize, units }: JobSpec): Schemas['FileGroup'][] {
  const maxBytes = maxSize === undefined ? Infinity : within('maxSize', () => parseSize(maxSize, units));
  const sizes = LADDER.filter((size) => parseSize(size, units) <= maxBytes);
  if (sizes.length === 0)
    throw new BallastError('invalid_size', `maxSize: the ladder starts at ${LADDER[0]}.`);
  return sizes.map((size) => ({ size, count }));
}

function readGroup(
  { spec, seed, revision }: ResolvedSpec,
  { size, count = 1, content }: Schemas['FileGroup'],
  where: string,
): Group {
  const range = typeof size === 'object' ? size : { min: size, max: size };
  const [minBytes, maxBytes] = [parseSize(range.min, spec.units), parseSize(range.max, spec.units)];
  if (minBytes > maxBytes) throw new BallastError('invalid_size', 'min is larger than max.');
  const parameters = parametersOf({ spec, revision }, content);
  return {
    where,
    count,
    minBytes,
    maxBytes,
    sizeAt:
      minBytes === maxBytes
        ? () => minBytes
        : drawSizes(range.distribution ?? 'uniform', minBytes, maxBytes, seed),
    label: [...new Set([minBytes, maxBytes])].map((bytes) => sizeLabel(bytes, spec.units)).join('-'),
    parameters,
    extension: extensionOf(findKind(parameters.kind)),
  };
}

export function groupsOf(resolved: ResolvedSpec): Group[] {
  const { spec } = resolved;
  return (resolved.filled ?? spec.files ?? ladder(spec)).map((group, i) => {
    const where = spec.files ? `files[${i}]` : (spec.preset ?? 'fill');
    return within(where, () => readGroup(resolved, group, where));
  });
}
