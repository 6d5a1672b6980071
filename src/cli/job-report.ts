import type { Schemas } from '../api/schemas.js';
import { describeChanged } from '../api/verdicts.js';
import { formatFiles, formatMount, formatPlan } from '../units/format.js';
import { EXIT, exitCodeOf } from './exit-codes.js';
import { withBar } from './progress.js';
import type { Terminal } from './terminal.js';
import { verdictLines } from './verdict.js';

type Job = Schemas['Job'];

export function reportWarnings(terminal: Terminal, warnings: string[] = []): void {
  for (const warning of warnings) terminal.say(warning);
}

export function reportPlan(terminal: Terminal, plan: Schemas['DryRun']): number {
  terminal.report(plan, formatPlan(plan));
  reportWarnings(terminal, plan.warnings);
  return 0;
}

/** Shows a job's progress until it ends. */
export function follow(terminal: Terminal, first: Job, next: (waitMs: number) => Promise<Job>): Promise<Job> {
  return withBar(terminal, first.bytesTotal, async (show) => {
    let job = first;
    let waitingFor: string | undefined;
    while (job.state === 'queued' || job.state === 'running') {
      terminal.signal.throwIfAborted();
      if (job.waitingFor && !waitingFor) reportWarnings(terminal, [`The job waits. ${job.waitingFor}`]);
      waitingFor = job.waitingFor;
      show(job.bytesWritten + job.bytesSkipped, job.bytesPerSecond);
      job = await next(250);
    }
    return job;
  });
}

/** Reports a job that has ended, and gives the exit code. */
export function reportJob(terminal: Terminal, job: Job): number {
  const { id, state, error, filesWritten, bytesWritten, filesSkipped, directory } = job;
  const skipped = filesSkipped > 0 ? `, and ${filesSkipped} skipped` : '';
  const lines = job.verification
    ? verdictLines(directory, job.verification)
    : [
        `Job ${id} ${state}: ${formatFiles(filesWritten, bytesWritten)} in ${directory}${skipped}${formatMount(job)}.`,
        ...(job.changed ? [`Generation ${job.generation}: ${describeChanged(job.changed)}.`] : []),
      ];
  terminal.report(job, lines.join('\n'));
  reportWarnings(terminal, job.warnings);
  if (error) terminal.say(error.detail);
  return state === 'succeeded' ? 0 : error ? exitCodeOf(error.code) : EXIT.failed;
}
