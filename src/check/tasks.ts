// The parts of a check that block, and so run on threads of their own.
import type { ResolvedSpec } from '../plans/groups.js';
import { timeSlicer } from '../runtime/time-slicer.js';
import { NO_FLUSHING } from '../volumes/files/flush.js';
import { withDisk } from '../volumes/files/with-disk.js';
import { type SkipTest, checkFiles } from './check-files.js';
import { type CheckRequest, Copy } from './copy.js';
import { findGenerations } from './find-generation.js';
import type { Share } from './findings.js';
import { type PlannedCheck, planCheck } from './plan-check.js';
import type { Workspace } from './plan-on-disk.js';
import { CheckProgress } from './progress.js';
import { findRevisions } from './revisions.js';
import { scopeOf } from './scope.js';
import type { Sightings } from './sightings.js';
import { type WalkShare, walk } from './walk.js';

export interface CheckTasks {
  planCheck(candidates: ResolvedSpec[], signal?: AbortSignal): Promise<PlannedCheck>;
  survey(request: CheckRequest): Promise<ReturnType<typeof scopeOf> & { positions: number }>;
  findRevisions(request: CheckRequest, signal: AbortSignal): Promise<ResolvedSpec[]>;
  findGenerations(request: CheckRequest, signal: AbortSignal): Promise<number[]>;
  walk(
    request: CheckRequest,
    sightings: Sightings,
    counters: BigInt64Array,
    isSecond: boolean,
    signal: AbortSignal,
  ): Promise<WalkShare>;
  checkFiles(
    request: CheckRequest,
    sightings: Sightings,
    counters: BigInt64Array,
    signal: AbortSignal,
  ): Promise<Share>;
}

/** `skipTestOf` may tell which files the job that wrote them left to others. */
export function checkTasks(
  workspace: Workspace,
  skipTestOf?: (copy: Copy) => SkipTest | undefined,
): CheckTasks {
  const onCopy = <T>(
    request: CheckRequest,
    signal: AbortSignal | undefined,
    run: (copy: Copy) => T,
  ): Promise<Awaited<T>> =>
    withDisk(request.mount, NO_FLUSHING, (disk) => run(new Copy(workspace, disk, request, signal)));
  return {
    planCheck: (candidates, signal) => planCheck(candidates, workspace.engine, timeSlicer(signal)),
    survey: (request) =>
      onCopy(request, undefined, (copy) => ({ ...scopeOf(copy), positions: copy.plan.count })),
    findRevisions: (request, signal) => onCopy(request, signal, findRevisions),
    findGenerations: (request, signal) => onCopy(request, signal, findGenerations),
    walk: (request, sightings, counters, isSecond, signal) =>
      onCopy(request, signal, (copy) => walk(copy, sightings, new CheckProgress(counters), isSecond)),
    checkFiles: (request, sightings, counters, signal) =>
      onCopy(request, signal, (copy) =>
        checkFiles(copy, sightings, new CheckProgress(counters), skipTestOf?.(copy)),
      ),
  };
}
