// `ballast fill --ttl`.
import { setTimeout as sleep } from 'node:timers/promises';
import type { VolumeConfig } from '../../config/volumes.js';
import { hasEnded } from '../../jobs/records/record.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { formatCount, formatSeconds } from '../../units/format.js';
import { EXIT } from '../exit-codes.js';
import { fillsOf } from '../fill-state.js';
import { reportWarnings } from '../job-report.js';
import type { Terminal } from '../terminal.js';
import { removeRecorded } from './remove-fills.js';

/** One timer cannot last much longer. */
const LONGEST_SLEEP_MS = 2 ** 30;

async function hold({ say, signal }: Terminal, ttlMs: number): Promise<void> {
  say(`Holding for ${formatSeconds(ttlMs / 1000)}.`);
  for (let leftMs = ttlMs; leftMs > 0; leftMs -= LONGEST_SLEEP_MS)
    await sleep(Math.min(leftMs, LONGEST_SLEEP_MS), undefined, { signal });
}

/** Writes, holds, and removes the job's files however that ends. Those of its earlier runs go too, such as one that was killed. */
export async function holdFill(
  terminal: Terminal,
  volume: VolumeConfig,
  spec: JobSpec,
  ttlMs: number,
  write: () => Promise<number>,
): Promise<number> {
  const [outcome] = await Promise.allSettled([
    write().then(async (exitCode) => (exitCode === 0 && (await hold(terminal, ttlMs)), exitCode)),
  ]);
  // A job that was refused has written nothing, and must not cost an earlier run its finished files.
  const isRefused = outcome.status === 'rejected' && !terminal.signal.aborted;
  const fills = (await fillsOf(spec, volume)).filter(({ record }) => !(isRefused && hasEnded(record)));
  const { jobs, filesRemoved, filesLeft, warnings } = await removeRecorded(terminal, volume, fills);
  reportWarnings(terminal, jobs > 0 ? [`Removed ${formatCount(filesRemoved, 'file')}.`, ...warnings] : []);
  // A scheduler tries again after a plain failure, but another run would find the same file in its way.
  if (filesLeft > 0) return EXIT.conflict;
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}
