import type { Schemas } from '../api.js';
import { formatBytes } from '../units/format.js';
import { EXIT, exitCodeOf } from './exit-codes.js';
import { withBar } from './progress.js';
import { type Flags, type Terminal, report } from './terminal.js';

type Job = Schemas['Job'];

function filesOf(count: number, bytes: number): string {
  return `${count} ${count === 1 ? 'file' : 'files'}, ${formatBytes(bytes)}`;
}

export function reportPlan({ stdout }: Terminal, flags: Flags, plan: Schemas['DryRun']): number {
  const { filesTotal, bytesTotal, requiredBytes, availableBytes } = plan;
  const room = `It needs ${formatBytes(requiredBytes)} of the ${formatBytes(availableBytes)} available.`;
  report(stdout, flags, plan, `The job fits: ${filesOf(filesTotal, bytesTotal)}. ${room}`);
  return 0;
}

/** Shows a job's progress until it ends, reports it, and gives the exit code. */
export async function follow(
  terminal: Terminal,
  flags: Flags,
  first: Job,
  next: (waitMs: number) => Promise<Job>,
): Promise<number> {
  const job = await withBar(terminal, first.bytesTotal, async (show) => {
    let job = first;
    while (job.state === 'queued' || job.state === 'running') {
      terminal.signal.throwIfAborted();
      show(job.bytesWritten + job.bytesSkipped, job.bytesPerSecond);
      job = await next(250);
    }
    return job;
  });
  const { id, state, error, filesWritten, bytesWritten, filesSkipped, directory } = job;
  const skipped = filesSkipped > 0 ? `, and ${filesSkipped} skipped` : '';
  const line = `Job ${id} ${state}: ${filesOf(filesWritten, bytesWritten)} in ${directory}${skipped}.`;
  report(terminal.stdout, flags, job, line);
  if (error) terminal.stderr.write(`ballast: ${error.detail}\n`);
  return state === 'succeeded' ? 0 : error ? exitCodeOf(error.code) : EXIT.failed;
}
