import { findKind } from '../content/kinds/registry.js';
import { BallastError, quote, within } from '../errors.js';
import { percentagesOf } from './generations.js';
import { recased } from './names.js';
import { checkName, foldCase } from './paths.js';
import type { Plan } from './plan.js';

/** The most files, and the most folders, of one job. */
export const MAX_FILES = 100_000_000;
/** The most files of all shards together. */
const MAX_SHARDED_FILES = 4_000_000_000;
/** With those that generations add, an index still has 32 bits. */
const MAX_INDEXES = 2 ** 32 - 1;
/** Up to this many files, a name needs no {index}: the paths are compared instead. */
const MAX_COMPARED_FILES = 10_000;

function assertAtMost(count: number, max: number, what: string): void {
  if (count > max)
    throw new BallastError('too_many_files', `The plan has ${count} ${what}, and the most is ${max}.`);
}

/** A set may grow past a job's limit as generations add files. A volume may not. */
export function assertVolumeCount(plan: Plan): void {
  assertAtMost(plan.positionOf(plan.filesTotal - plan.extras.files.length), MAX_FILES, 'files');
}

/** Refuses a change that some group's files could never take. */
function assertChangeable({ spec, groups, longestNames }: Plan, ignoresCase: boolean): void {
  const { stealth, shrink, recase } = percentagesOf(spec) ?? {};
  const refuse = (why: string): never => {
    throw new BallastError('invalid_request', `changes.${why}`);
  };
  for (const [i, { where, parameters, maxBytes }] of groups.entries()) {
    if (stealth && (maxBytes === 0 || findKind(parameters.kind).ignoresSeed))
      refuse(
        `stealth: the files of ${where} have no other bytes of the same size. Choose a kind such as random.`,
      );
    if (shrink && maxBytes < 2) refuse(`shrink: the files of ${where} are too small to shrink.`);
    if (recase && !spec.name?.includes('{random}') && recased(longestNames[i]!) === longestNames[i])
      refuse('recase: the names have no letter from a to z.');
  }
  if (recase && ignoresCase)
    refuse('recase: this filesystem ignores letter case. Write to another, and copy to this one.');
}

/** Refuses a plan that is too large, has an unfit name, or gives two files one path. */
export function assertSound(plan: Plan, ignoresCase = false): void {
  assertAtMost(plan.positionOf(plan.firstTotal), MAX_FILES, 'files');
  assertAtMost(plan.firstTotal, MAX_SHARDED_FILES, 'files in all shards');
  assertAtMost(plan.total, MAX_INDEXES, 'files in all its generations');
  assertAtMost(plan.folders.count, MAX_FILES, 'folders');
  for (const name of plan.longestNames) within('name and prefix', () => checkName(name));
  assertChangeable(plan, ignoresCase);
  if (plan.hasUniqueNames) return;
  if (plan.spec.changes)
    throw new BallastError(
      'invalid_path',
      'name: changes adds files, which need names of their own. Add {index} or {random}.',
    );
  const paths = new Set<string>();
  for (let index = 0; index < plan.firstTotal; index++) {
    const { path } = plan.fileAt(index)!;
    const key = ignoresCase ? foldCase(path) : path;
    if (paths.has(key) || plan.firstTotal > MAX_COMPARED_FILES) {
      throw new BallastError(
        'invalid_path',
        `name: two files could get the path ${quote(path)}. Add {index} or {random}.`,
      );
    }
    paths.add(key);
  }
}
