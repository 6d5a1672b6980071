// Refuses fields of a job that do not go together, which the schema cannot say clearly.
import { FRESH_SEED } from '../content/engine.js';
import { findKind } from '../content/kinds/registry.js';
import { BallastError } from '../errors.js';
import { hasRelativeTimes, modeOf } from './attributes.js';
import { fillsToTarget } from './fill.js';
import { generationsOf, percentagesOf } from './generations.js';
import { type JobSpec, rateOf, ttlMsOf } from './job-spec.js';
import { expandPreset } from './presets.js';

function refuse(why: string): never {
  throw new BallastError('invalid_request', why);
}

function hasSeed({ seed = FRESH_SEED }: JobSpec): boolean {
  return seed !== FRESH_SEED;
}

function checkAmounts(spec: JobSpec): void {
  const { files, preset, fill, count, totalSize } = spec;
  if ([files, preset, fill].filter(Boolean).length !== 1)
    refuse('Give exactly one of files, preset and fill.');
  if (!preset && (count !== undefined || spec.maxSize !== undefined))
    refuse('count and maxSize go with preset. With files, give each group its own count.');
  if (fill && Object.keys(fill).filter((name) => name !== 'fileSize').length !== 1)
    refuse('fill takes exactly one of usedPercent, leaveFree, bytes and inodesPercent.');
  if (spec.systemDisk && !fillsToTarget(spec))
    refuse(
      'systemDisk goes with a fill to usedPercent, leaveFree or inodesPercent. Any other job may write to that disk.',
    );
  if (totalSize !== undefined && (fill || preset === 'ladder'))
    refuse('totalSize goes with files, or with the preset share. For a fill, use fill.bytes.');
  if (preset === 'share' && (count === undefined) === (totalSize === undefined))
    refuse('The preset share takes exactly one of totalSize and count.');
  if (preset === 'share' && (spec.content?.kind !== undefined || spec.allocate))
    refuse('The preset share chooses its own kinds, so it takes neither content.kind nor allocate.');
  const misplaced =
    files?.findIndex((group) => group[totalSize === undefined ? 'weight' : 'count'] !== undefined) ?? -1;
  if (misplaced >= 0)
    refuse(`files[${misplaced}]: a group has a weight if the job has a totalSize, and otherwise a count.`);
}

function checkLayout(spec: JobSpec): void {
  const { tree } = spec;
  if (tree?.shape === 'natural' && tree.fanout !== undefined)
    refuse('tree: a natural tree takes a depth, but no fanout.');
  if (tree && tree.shape !== 'natural' && (tree.depth === undefined || tree.fanout === undefined))
    refuse('tree: give both depth and fanout, or the shape natural.');
  if (
    fillsToTarget(spec) &&
    (tree?.shape === 'natural' || spec.awkwardNames || spec.specialFiles || spec.changes)
  )
    refuse(
      'A natural tree, awkwardNames, specialFiles and changes need a plan that does not depend on the disk: use fill.bytes.',
    );
}

export function checkChanges(spec: JobSpec): void {
  const percentages = percentagesOf(spec);
  if (typeof spec.generation === 'string' && spec.type !== 'verify')
    refuse('generation: files are written in one generation, so give a number. Only a check takes a range.');
  const { to } = generationsOf(spec);
  if (!percentages) {
    if (to > 0) refuse('generation needs changes, which says what each step does. Try changes: true.');
    return;
  }
  if (Object.values(percentages).reduce((sum, each) => sum + each) - percentages.add > 100 + 1e-9)
    refuse('changes: a step changes a file in one way, so all but add may come to at most 100 percent.');
  if (spec.allocate) refuse('allocate makes files that are never written, so it takes no changes.');
}

function checkShard(spec: JobSpec): void {
  const { shard } = spec;
  if (!shard) return;
  if (shard.index >= shard.count) refuse(`shard.index runs from 0 to ${shard.count - 1}.`);
  if (!hasSeed(spec) || expandPreset(spec).directory === undefined)
    refuse('shard needs a stated seed and directory, so that all shards follow one plan.');
  if (fillsToTarget(spec)) refuse('shard needs a plan that does not depend on the disk: use fill.bytes.');
}

function checkAllocate({ allocate, content, files = [], rate }: JobSpec): void {
  if (!allocate) return;
  const kinds = [content, ...files.map((group) => group.content)].flatMap((each) => each?.kind ?? []);
  if (kinds.some((kind) => findKind(kind).name !== 'zeros'))
    refuse('allocate makes files of zeros, so it takes no other kind.');
  if (rate !== undefined) refuse('allocate takes the room at once, so it takes no rate.');
}

/** A check has nothing but the job to go by. */
function checkKnowable(spec: JobSpec): void {
  if (fillsToTarget(spec))
    refuse('The files of a fill to a target depend on the disk, so the job alone cannot tell what they are.');
  if (!hasSeed(spec))
    refuse(
      'The job has no fixed seed, so its bytes cannot be known. Add the seed that it was written with, which its record shows.',
    );
  if (spec.compare === 'times' && hasRelativeTimes(spec))
    refuse(
      'compare: fileTimes counts back from when the job was written, so its times cannot be known. Give both ends as dates.',
    );
  if (spec.compare === 'times' && !expandPreset(spec).fileTimes && !spec.changes)
    refuse(
      'compare: the job has no fileTimes, so its files have the time at which it ran, which only its record knows.',
    );
  if (expandPreset(spec).directory === undefined)
    refuse('A job of the type verify needs the directory to check.');
}

export function checkCoherent(spec: JobSpec): void {
  for (const check of [checkAmounts, checkLayout, checkChanges, checkShard, checkAllocate, modeOf, rateOf])
    check(spec);
  if (spec.type === 'verify') return checkKnowable(spec);
  ttlMsOf(spec);
  if (spec.delivery)
    refuse('delivery says how a data set is served, and a job that writes has no use for it.');
  for (const field of ['compare', 'allow'] as const)
    if (spec[field] !== undefined) refuse(`${field} goes with type: verify.`);
}
