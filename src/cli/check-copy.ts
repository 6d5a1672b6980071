import { hasPassed } from '../api/verdicts.js';
import { readSetting } from '../config/read-setting.js';
import { type VolumeConfig, readVolumeTimeout } from '../config/volumes.js';
import type { Assets } from '../content/assets/assets.js';
import { FolderCheck } from '../jobs/folder-check.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { whileChecking } from '../runtime/deadline.js';
import { Speedometer } from '../telemetry/speedometer.js';
import { formatFiles } from '../units/format.js';
import { parseSize } from '../units/size.js';
import { EXIT } from './exit-codes.js';
import { withBar } from './progress.js';
import { type ReportFile, openReport } from './report-file.js';
import { type Flags, type Terminal, report, textOf } from './terminal.js';
import { verdictLines } from './verdict.js';

const SHOW_EVERY_MS = 250;

export interface Copy {
  /** What to call it. */
  name: string;
  volume: VolumeConfig;
  /** The folder on that volume which may hold no other files. */
  top: string;
  resolved: ResolvedSpec;
}

/** Checks a copy, reports what it comes to, and gives the exit code. */
export async function checkCopy(
  terminal: Terminal,
  flags: Flags,
  assets: Assets,
  { name, volume, top, resolved }: Copy,
): Promise<number> {
  const { env, signal, stdout } = terminal;
  const limits = {
    maxBytes: readSetting(env, 'BALLAST_MAX_SIZE', parseSize)!,
    volumeTimeoutMs: readVolumeTimeout(env),
  };
  const check = new FolderCheck(volume, assets, limits);
  let file: ReportFile | undefined;
  try {
    const { filesTotal, bytesTotal } = await check.plan(
      resolved,
      { compare: resolved.spec.compare ?? 'bytes', top },
      signal,
    );
    if (flags.dryRun) {
      report(
        stdout,
        flags,
        { filesTotal, bytesTotal },
        `The check would look for ${formatFiles(filesTotal, bytesTotal)}.`,
      );
      return 0;
    }
    if (flags.report !== undefined) file = await openReport(textOf(flags, 'report')!);
    const meter = new Speedometer();
    let shownBytes = 0;
    const verification = await withBar(terminal, bytesTotal, (show) =>
      whileChecking(check.run(file, signal), SHOW_EVERY_MS, () => {
        const bytes = check.progress.get('bytesWritten');
        meter.add(bytes - shownBytes);
        show((shownBytes = bytes), meter.read());
      }),
    );
    const counts = check.progress.counts();
    const state = hasPassed(verification) ? 'succeeded' : 'failed';
    const result = { state, filesTotal, bytesTotal, bytesRead: counts.bytesWritten, verification };
    report(stdout, flags, result, verdictLines(name, verification, counts).join('\n'));
    return state === 'succeeded' ? 0 : EXIT.differs;
  } finally {
    check.close();
    await file?.close();
  }
}
