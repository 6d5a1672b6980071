import type { Schemas } from '../../api/schemas.js';
import { BallastError } from '../../errors.js';
import { Progress } from '../records/progress.js';
import { MAX_FINDINGS } from '../records/record.js';
import type { Run } from './run.js';

/** Reads another job's files back, notes what differs in this job's record, and fails if anything does. */
export async function verifyJob(run: Run): Promise<void> {
  const { job } = run;
  const { registry, tasks } = run.deps;
  const { record } = registry.find(job.record.verifies!);
  const input = { record, mount: await tasks.mountFor(record) };
  const progress = new Progress();
  job.track(progress);
  const shares = await run.inParallel(tasks.threadsPerVolume, (tasks, signal) =>
    tasks.verifyFiles(input, progress.shared, signal),
  );
  const sum = (problem: Schemas['Finding']['problem']): number =>
    shares.reduce((count, share) => count + share[problem], 0);
  const missing = sum('missing');
  const short = sum('short');
  const changed = sum('changed');
  const findings = shares.flatMap((share) => share.findings).sort((a, b) => (a.path < b.path ? -1 : 1));
  job.update({ verification: { missing, short, changed, findings: findings.slice(0, MAX_FINDINGS) } });
  if (findings.length === 0) return;
  throw new BallastError(
    'content_mismatch',
    `Files differ: ${missing} missing, ${short} short and ${changed} changed. verification.findings names them.`,
  );
}
