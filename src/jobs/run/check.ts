import type { Schemas } from '../../api/schemas.js';
import { NO_PROBLEMS, PROBLEMS, isFailure } from '../../api/verdicts.js';
import type { Volume } from '../../volumes/volume.js';
import type { Progress } from '../records/progress.js';
import { MAX_FINDINGS } from '../records/record.js';
import type { TaskInput } from '../tasks/job-files.js';
import type { CheckOptions } from '../tasks/verify/findings.js';
import type { VolumeTasks } from '../volume-tasks.js';

type Verification = Schemas['Verification'];

export interface CheckRequest extends Omit<CheckOptions, 'renamed'> {
  input: TaskInput;
  progress: Progress;
  signal: AbortSignal;
}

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
export async function check(
  tasks: VolumeTasks,
  volume: Volume,
  request: CheckRequest,
): Promise<Verification> {
  const { input, progress, signal, ...given } = request;
  const positions = await tasks.run(volume, (tasks) => tasks.countPositions(input));
  const options = { ...given, renamed: new Uint8Array(new SharedArrayBuffer(Math.ceil(positions / 8))) };
  const walks = input.record.check!.top === undefined ? 0 : 1;
  const strays = await tasks.inParallel(volume, walks, signal, (tasks, signal) =>
    tasks.findStrays(input, options, signal),
  );
  const shares = await tasks.inParallel(volume, tasks.budget.taskThreads, signal, (tasks, signal) =>
    tasks.verifyFiles(input, progress.shared, options, signal),
  );
  return sumOf([...strays, ...shares]);
}
