import type { Schemas } from '../api/schemas.js';
import { extensionOf, findKind } from '../content/kinds/registry.js';
import type { Parameters } from '../content/recipe.js';
import { type Revision, upgradeJob } from '../content/revisions.js';
import { BallastError, within } from '../errors.js';
import { type Units, parseSize, sizeLabel } from '../units/size.js';
import type { TimeRange } from './attributes.js';
import { parametersOf } from './content-options.js';
import type { JobSpec } from './job-spec.js';
import { type SizeAt, type SizeRange, drawSizes } from './sizes.js';
import { type SizeRun, stratifiedSizes, sizesAddingUpTo } from './stratified-sizes.js';

/** The options that may differ from file to file of a group. */
export type OwnOptions = Partial<Record<'needle' | 'label', string>>;

type FileGroup = Schemas['FileGroup'];

export interface FileRun {
  size: number;
  count: number;
}

/** All that decides a job's files. It is stored in the job's record. */
export interface ResolvedSpec {
  spec: JobSpec;
  directory: string;
  seed: string;
  revision: Revision;
  /** The dates that `spec.fileTimes` stood for when the job was made. */
  times?: TimeRange;
  /** The files that `spec.fill` has come to. A fill to a target adds and drops files at the end. */
  filled?: FileRun[];
  /** The digits of `{index}`. Such a fill fixes them, so that no name changes with the number of files. */
  indexWidth?: number;
}

/** What files with the same kind and options share. */
export interface GroupContent {
  /** How to name the group in a message. */
  where: string;
  parameters: Parameters;
  extension: string;
  /** The options in which each file has its own number for `{index}`. */
  indexedOptions?: (keyof OwnOptions)[];
}

/** Files that share a kind, and a size or a range of sizes. */
export interface Group extends GroupContent {
  /** The index of its first file. */
  start: number;
  count: number;
  minBytes: number;
  maxBytes: number;
  sizeAt: SizeAt;
  /** What its sizes come to, where that is known without drawing each. */
  runs?: SizeRun[];
  /** The name of its folder, with `folderPerSize`. */
  label: string;
}

function indexedOptionsOf(parameters: Parameters): (keyof OwnOptions)[] {
  return (['needle', 'label'] as const).filter((name) => String(parameters[name]).includes('{index}'));
}

function rangeOf({ size }: FileGroup, units: Units | undefined): SizeRange {
  const given = typeof size === 'object' ? size : { min: size, max: size };
  const min = parseSize(given.min, units);
  const max = parseSize(given.max, units);
  if (min > max) throw new BallastError('invalid_size', 'min is larger than max.');
  if (given.median === undefined) return { distribution: given.distribution ?? 'uniform', min, max };
  const median = parseSize(given.median, units);
  if (given.distribution === 'uniform')
    throw new BallastError('invalid_size', 'median goes with the distribution lognormal.');
  if (median < min || median > max)
    throw new BallastError('invalid_size', 'median must lie from min to max.');
  return { distribution: 'lognormal', min, max, median };
}

/** `spec` has no preset: `preset` names the one that it came from. A group whose weight comes to no file has a count of 0. */
export function groupsOf(
  { spec: stated, seed, revision, filled }: ResolvedSpec,
  preset: string | undefined,
): Group[] {
  const job = upgradeJob(stated, revision);
  const { spec, hasLiteralNeedle } = job;
  const { totalSize, units } = spec;
  const given: FileGroup[] = filled ?? spec.files!;
  const whereOf = (i: number): string => preset ?? (spec.files ? `files[${i}]` : 'fill');
  const ranges = given.map((group, i) => within(whereOf(i), () => rangeOf(group, units)));
  const shares =
    totalSize === undefined
      ? undefined
      : sizesAddingUpTo(
          within('totalSize', () => parseSize(totalSize, units)),
          ranges,
          given.map(({ weight = 1 }) => weight),
        );
  let next = 0;
  return given.map(({ count: asked = 1, content }, i) => {
    const range = ranges[i]!;
    const stratified =
      shares?.[i] ?? (range.median === undefined ? undefined : stratifiedSizes(range, asked, given.length));
    const count = stratified?.count ?? asked;
    const start = next;
    next += count;
    const parameters = within(whereOf(i), () => parametersOf(job, revision, content));
    return {
      where: whereOf(i),
      start,
      count,
      minBytes: range.min,
      maxBytes: range.max,
      sizeAt: stratified?.sizesFrom(start, seed) ?? drawSizes(range, seed),
      runs: stratified?.runs,
      label: [...new Set([range.min, range.max])].map((bytes) => sizeLabel(bytes, units)).join('-'),
      parameters,
      indexedOptions: indexedOptionsOf(parameters).filter((name) => name !== 'needle' || !hasLiteralNeedle),
      extension: within(whereOf(i), () => extensionOf(findKind(parameters.kind))),
    };
  });
}
