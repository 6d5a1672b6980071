// Checks a copy with no server, no state folder and no write to the copy's filesystem.
import { relative, sep } from 'node:path';
import { hasPassed } from '../api/verdicts.js';
import { optionsOf } from '../check/copy.js';
import { CheckProgress } from '../check/progress.js';
import { runCheck } from '../check/run-check.js';
import type { CheckTasks } from '../check/tasks.js';
import { readSetting } from '../config/read-setting.js';
import type { VolumeConfig } from '../config/volumes.js';
import type { Assets } from '../content/assets/assets.js';
import { threadBudget } from '../jobs/thread-budget.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { inEachRevision } from '../plans/resolve.js';
import { whileChecking } from '../runtime/deadline.js';
import { ThreadPool } from '../runtime/thread-pool.js';
import { Speedometer } from '../telemetry/speedometer.js';
import { formatFiles } from '../units/format.js';
import { parseSize } from '../units/size.js';
import { volumeFailure } from '../volumes/failures.js';
import { type Mount, createInspector } from '../volumes/mounts/inspect.js';
import { EXIT } from './exit-codes.js';
import { withBar } from './progress.js';
import { FINDINGS, type ReportFile, openReport } from './report-file.js';
import { type Flags, type Terminal, textOf } from './terminal.js';
import { verdictLines } from './verdict.js';

const SHOW_EVERY_MS = 250;

export interface CopyToCheck {
  /** What to call it. */
  name: string;
  volume: Pick<VolumeConfig, 'name' | 'path'>;
  /** The folder on that volume which may hold no other files. */
  top: string;
  resolved: ResolvedSpec;
}

function mountOf({ name, path }: CopyToCheck['volume']): Mount {
  try {
    return createInspector(false)(name, path).mount;
  } catch (error) {
    throw volumeFailure(error);
  }
}

function withProgress<T>(
  terminal: Terminal,
  bytesTotal: number,
  progress: CheckProgress,
  work: () => Promise<T>,
): Promise<T> {
  const meter = new Speedometer();
  let shownBytes = 0;
  return withBar(terminal, bytesTotal, (show) =>
    whileChecking(work(), SHOW_EVERY_MS, () => {
      const bytes = progress.get('bytesRead');
      meter.add(bytes - shownBytes);
      show((shownBytes = bytes), meter.read());
    }),
  );
}

/** Checks a copy, reports what it comes to, and gives the exit code. */
export async function checkCopy(
  terminal: Terminal,
  flags: Flags,
  { all: assets }: Assets,
  { name, volume, top, resolved: given }: CopyToCheck,
): Promise<number> {
  const { env, signal } = terminal;
  const maxBytes = readSetting(env, 'BALLAST_MAX_SIZE', parseSize)!;
  const mount = mountOf(volume);
  const threads = new ThreadPool<CheckTasks>(threadBudget(1).taskThreads, 'dist/cli/check-thread.js', {
    assets,
    maxBytes,
  });
  let file: ReportFile | undefined;
  try {
    const planned = await threads.run((tasks) => tasks.planCheck(inEachRevision(given), signal));
    const { resolved, filesTotal, bytesTotal } = planned;
    if (flags.dryRun) {
      const text = `The check would look for ${formatFiles(filesTotal, bytesTotal)}.`;
      terminal.report({ filesTotal, bytesTotal }, text);
      return 0;
    }
    if (flags.report !== undefined) file = await openReport(textOf(flags, 'report')!, FINDINGS);
    const request = {
      ...optionsOf(resolved.spec, top),
      mount,
      resolved,
      assets: planned.assets,
      // The report is no extra file if it lies in the copy.
      ownPaths: file ? [relative(mount.root, file.realPath).replaceAll(sep, '/')] : [],
      reportFd: file?.fd,
    };
    const progress = new CheckProgress();
    const verification = await withProgress(terminal, bytesTotal, progress, () =>
      runCheck(threads, request, progress, signal),
    );
    const bytesRead = progress.get('bytesRead');
    const state = hasPassed(verification) ? 'succeeded' : 'failed';
    const lines = verdictLines(name, verification);
    terminal.report({ state, filesTotal, bytesTotal, bytesRead, verification }, lines.join('\n'));
    return state === 'succeeded' ? 0 : EXIT.differs;
  } finally {
    threads.close();
    await file?.close();
  }
}
