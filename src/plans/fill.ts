import type { Engine } from '../content/engine.js';
import type { Recipe } from '../content/recipe.js';
import { upgradeJob } from '../content/revisions.js';
import { BallastError, within } from '../errors.js';
import { GB, parseSize } from '../units/size.js';
import { parametersOf } from './content-options.js';
import type { FileRun, ResolvedSpec } from './groups.js';
import type { JobSpec } from './job-spec.js';

/** Whether a job fills to a figure of the filesystem's, so that its files depend on what is on the disk. */
export function fillsToTarget({ fill }: JobSpec): boolean {
  return fill !== undefined && fill.bytes === undefined;
}

export function fillSizeOf(
  { fill, units }: JobSpec,
  field: 'bytes' | 'leaveFree' | 'fileSize',
): number | undefined {
  const size = fill?.[field];
  return size === undefined ? undefined : within(`fill.${field}`, () => parseSize(size, units));
}

/** The size of a fill's whole files. `maxBytes` bounds only the default. */
export function fileSizeOf(spec: JobSpec, recipe: Recipe, maxBytes = Infinity): number {
  const given = fillSizeOf(spec, 'fileSize');
  if (spec.fill!.inodesPercent !== undefined) return given ?? recipe.minBytes;
  if (given === 0) throw new BallastError('invalid_size', 'fill.fileSize: empty files fill no bytes.');
  return given ?? Math.min(GB, recipe.maxBytes, maxBytes);
}

/** Whole files and a rest. A rest that is too small for the kind joins the last whole file. */
export function splitIntoFiles(bytes: number, fileBytes: number, minBytes: number): FileRun[] {
  const rest = bytes % fileBytes;
  const whole = (bytes - rest) / fileBytes;
  const joins = rest > 0 && rest < minBytes && whole > 0;
  return [
    { size: fileBytes, count: joins ? whole - 1 : whole },
    { size: joins ? fileBytes + rest : rest, count: rest > 0 ? 1 : 0 },
  ].filter(({ count }) => count > 0);
}

export function recipeOfFill({ spec, revision }: ResolvedSpec, engine: Engine): Recipe {
  return within('content', () => engine.recipe(parametersOf(upgradeJob(spec, revision), revision)));
}

/** The files of a fill of so many `bytes`. They do not depend on a volume, so shards, sets and checks agree on them. */
export function filesOfFill(resolved: ResolvedSpec, engine: Engine): FileRun[] {
  const recipe = recipeOfFill(resolved, engine);
  const { spec } = resolved;
  return splitIntoFiles(fillSizeOf(spec, 'bytes')!, fileSizeOf(spec, recipe), recipe.minBytes);
}

export function countFiles(runs: FileRun[]): number {
  return runs.reduce((sum, { count }) => sum + count, 0);
}

export function firstFiles(runs: FileRun[], total: number): FileRun[] {
  return runs
    .map(({ size, count }, i) => ({ size, count: Math.min(count, total - countFiles(runs.slice(0, i))) }))
    .filter(({ count }) => count > 0);
}
