import type { Schemas } from '../api/schemas.js';
import { NO_PROBLEMS, PROBLEMS, type Problem, hasPassed } from '../api/verdicts.js';
import { LATEST_REVISION } from '../content/revisions.js';
import { BallastError } from '../errors.js';
import { MAX_GENERATION, generationsOf } from '../plans/generations.js';
import type { ThreadPool } from '../runtime/thread-pool.js';
import type { CheckRequest } from './copy.js';
import { type Finding, MAX_FINDINGS, type Share } from './findings.js';
import { CheckProgress } from './progress.js';
import { noSightings } from './sightings.js';
import type { CheckTasks } from './tasks.js';
import type { WalkShare } from './walk.js';

type Verification = Schemas['Verification'];

export type CheckThreads = Pick<ThreadPool<CheckTasks>, 'size' | 'run' | 'inParallel'>;

function sumOf(shares: Share[], allowed: Problem[]): Share {
  const isAllowed = ({ problem }: Finding): number => Number(allowed.includes(problem));
  const byPath = (a: Finding, b: Finding): number => Number(a.path > b.path) - Number(a.path < b.path);
  const findings = shares
    .flatMap((share) => share.findings)
    .sort((a, b) => isAllowed(a) - isAllowed(b) || byPath(a, b));
  const total: Share = {
    ...NO_PROBLEMS,
    filesRead: 0,
    foldersChecked: 0,
    findings: findings.slice(0, MAX_FINDINGS),
  };
  for (const share of shares) {
    for (const count of [...PROBLEMS, 'filesRead', 'foldersChecked'] as const) total[count] += share[count];
    total.revision ??= share.revision;
  }
  return total;
}

/** The walk comes first, because a file that it finds under another name is not missing. */
async function compare(
  threads: CheckThreads,
  request: CheckRequest,
  progress: CheckProgress,
  signal: AbortSignal,
): Promise<Verification> {
  const { positions, ...scope } = await threads.run((tasks) => tasks.survey(request));
  const sightings = noSightings(positions);
  const walk = (count: number, isSecond: boolean): Promise<WalkShare[]> =>
    threads.inParallel(count, signal, (tasks, signal) =>
      tasks.walk(request, sightings, progress.shared, isSecond, signal),
    );
  const walks = await walk(threads.size, false);
  if (walks.some(({ hasLookalikes }) => hasLookalikes)) walks.push(...(await walk(1, true)));
  const files = await threads.inParallel(threads.size, signal, (tasks, signal) =>
    tasks.checkFiles(request, sightings, progress.shared, signal),
  );
  const allowed = request.allow ?? [];
  return {
    ...scope,
    allowed,
    filesChecked: progress.get('filesChecked'),
    ...sumOf([...walks, ...files], allowed),
  };
}

/** The generation that a copy which has failed is a right copy of, if there is one. */
async function otherGeneration(
  threads: CheckThreads,
  request: CheckRequest,
  signal: AbortSignal,
): Promise<number | undefined> {
  const { resolved } = request;
  const inGeneration = (generation: number): CheckRequest => ({
    ...request,
    reportFd: undefined,
    otherRevisions: undefined,
    resolved: { ...resolved, spec: { ...resolved.spec, generation } },
  });
  const { from, to } = generationsOf(resolved.spec);
  try {
    const fitting = await threads.run((tasks) => tasks.findGenerations(inGeneration(MAX_GENERATION), signal));
    const [generation] = fitting;
    if (generation === undefined || fitting.some((each) => each >= from && each <= to)) return undefined;
    await threads.run((tasks) => tasks.planCheck([inGeneration(generation).resolved], signal));
    return hasPassed(await compare(threads, inGeneration(generation), new CheckProgress(), signal))
      ? generation
      : undefined;
  } catch (error) {
    // A later generation may have files that cannot be made, or too many.
    if (
      error instanceof BallastError &&
      ['size_out_of_range', 'too_many_files', 'invalid_path', 'invalid_option'].includes(error.code)
    )
      return undefined;
    throw error;
  }
}

/** Holds the files on a volume against a plan. */
export async function runCheck(
  threads: CheckThreads,
  given: CheckRequest,
  progress: CheckProgress,
  signal: AbortSignal,
): Promise<Verification> {
  const isOpen = given.writtenAt === undefined && given.resolved.spec.revision === undefined;
  const [resolved = given.resolved, ...otherRevisions] = isOpen
    ? await threads.run((tasks) => tasks.findRevisions(given, signal))
    : [];
  const request = { ...given, resolved, otherRevisions };
  const verification = await compare(threads, request, progress, signal);
  if (isOpen && resolved.revision !== LATEST_REVISION) verification.revision ??= resolved.revision;
  if (hasPassed(verification) || !request.resolved.spec.changes) return verification;
  return { ...verification, generation: await otherGeneration(threads, request, signal) };
}
