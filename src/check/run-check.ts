import type { Schemas } from '../api/schemas.js';
import { NO_PROBLEMS, PROBLEMS, isFailure } from '../api/verdicts.js';
import type { ThreadPool } from '../runtime/thread-pool.js';
import type { CheckRequest } from './copy.js';
import { MAX_FINDINGS } from './findings.js';
import type { CheckProgress } from './progress.js';
import type { CheckTasks } from './tasks.js';

type Verification = Schemas['Verification'];

export type CheckThreads = Pick<ThreadPool<CheckTasks>, 'size' | 'run' | 'inParallel'>;

/** Those that fail the check come first. */
function byWeight(a: Schemas['Finding'], b: Schemas['Finding']): number {
  return Number(isFailure(b.problem)) - Number(isFailure(a.problem)) || (a.path < b.path ? -1 : 1);
}

function sumOf(shares: Verification[]): Verification {
  const findings = shares.flatMap((share) => share.findings).sort(byWeight);
  const total = { ...NO_PROBLEMS, filesRead: 0, findings: findings.slice(0, MAX_FINDINGS) };
  for (const share of shares)
    for (const count of [...PROBLEMS, 'filesRead'] as const) total[count] += share[count];
  return total;
}

/** Holds the files on a volume against a plan. A copy is first walked for files that the plan does not have. */
export async function runCheck(
  threads: CheckThreads,
  request: CheckRequest,
  progress: CheckProgress,
  signal: AbortSignal,
): Promise<Verification> {
  const positions = await threads.run((tasks) => tasks.countPositions(request));
  const renamed = new Uint8Array(new SharedArrayBuffer(Math.ceil(positions / 8)));
  const strays = await threads.inParallel(request.top === undefined ? 0 : 1, signal, (tasks, signal) =>
    tasks.findStrays(request, renamed, signal),
  );
  const shares = await threads.inParallel(threads.size, signal, (tasks, signal) =>
    tasks.checkFiles(request, renamed, progress.shared, signal),
  );
  return sumOf([...strays, ...shares]);
}
