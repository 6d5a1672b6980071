// The parts of a check that block, and so run on threads of their own.
import type { ResolvedSpec } from '../plans/groups.js';
import { timeSlicer } from '../runtime/time-slicer.js';
import { NO_FLUSHING } from '../volumes/files/flush.js';
import { withDisk } from '../volumes/files/with-disk.js';
import { type SkipTest, checkFiles } from './check-files.js';
import { checkFolders } from './check-folders.js';
import { type CheckRequest, Copy } from './copy.js';
import { findGenerations } from './find-generation.js';
import { findStrays } from './find-strays.js';
import type { Share } from './findings.js';
import { type PlannedCheck, planCheck } from './plan-check.js';
import type { Workspace } from './plan-on-disk.js';
import { CheckProgress } from './progress.js';
import { scopeOf } from './scope.js';

export interface CheckTasks {
  planCheck(resolved: ResolvedSpec, signal?: AbortSignal): Promise<PlannedCheck>;
  survey(request: CheckRequest): Promise<ReturnType<typeof scopeOf> & { positions: number }>;
  checkFolders(request: CheckRequest, signal: AbortSignal): Promise<Share>;
  findGenerations(request: CheckRequest, signal: AbortSignal): Promise<number[]>;
  findStrays(request: CheckRequest, renamed: Uint8Array, signal: AbortSignal): Promise<Share>;
  checkFiles(
    request: CheckRequest,
    renamed: Uint8Array,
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
    planCheck: (resolved, signal) => planCheck(resolved, workspace.engine, timeSlicer(signal)),
    survey: (request) =>
      onCopy(request, undefined, (copy) => ({ ...scopeOf(copy), positions: copy.plan.count })),
    checkFolders: (request, signal) => onCopy(request, signal, checkFolders),
    findGenerations: (request, signal) => onCopy(request, signal, findGenerations),
    findStrays: (request, renamed, signal) => onCopy(request, signal, (copy) => findStrays(copy, renamed)),
    checkFiles: (request, renamed, counters, signal) =>
      onCopy(request, signal, (copy) =>
        checkFiles(copy, renamed, new CheckProgress(counters), skipTestOf?.(copy)),
      ),
  };
}
