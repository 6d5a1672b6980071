// Tries `fileTimes`, `fileMode` and `allocate` on a temporary file, since many filesystems accept them and do nothing.
import { BallastError, errnoOf } from '../../errors.js';
import { modeOf } from '../../plans/attributes.js';
import { formatDate } from '../../units/date.js';
import { KB } from '../../units/size.js';
import { isDiskFull } from '../../volumes/failures.js';
import type { PartFile } from '../../volumes/files/part-file.js';
import { COARSE_TIME_MS } from '../records/stamp.js';
import type { JobFiles } from './job-files.js';

const TRIAL_BYTES = 64 * KB;

interface Trial {
  field: string;
  /** What the filesystem cannot do if the trial fails. */
  what: string;
  passes(part: PartFile): boolean;
}

function trialsOf({ plan, mount }: JobFiles): Trial[] {
  const { spec, times } = plan.resolved;
  const mode = modeOf(spec);
  const trials: Trial[] = (times ? [times.from, times.to] : []).map((seconds) => ({
    field: spec.fileTimes ? 'fileTimes' : spec.preset === 'share' ? 'preset' : 'changes',
    what: `give a file the time ${formatDate(seconds)}`,
    passes(part) {
      part.setModified(seconds);
      const isKept = Math.abs(part.stat().mtimeMs - 1000 * seconds) < COARSE_TIME_MS;
      return isKept && mount.filesystem.traits?.times !== 'ignored';
    },
  }));
  if (spec.allocate) {
    trials.push({
      field: 'allocate',
      what: 'give a file its room without writing it (fallocate)',
      passes(part) {
        part.allocate(0, TRIAL_BYTES);
        const { blocks } = part.stat();
        // XFS frees a removed file's blocks only later, and the job would be offered that much less.
        part.resize(0);
        return 512 * blocks >= TRIAL_BYTES;
      },
    });
  }
  if (mode !== undefined) {
    trials.push({
      field: 'fileMode',
      what: `give a file the mode 0${mode.toString(8)}`,
      passes(part) {
        part.setMode(mode);
        return (part.stat().mode & 0o777) === mode;
      },
    });
  }
  return trials;
}

function passes(trial: Trial, part: PartFile): boolean {
  try {
    return trial.passes(part);
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    // A volume with no room for the trial has none for the job, and the guard says so with its figures.
    return isDiskFull(error);
  }
}

export async function assertAttributes(files: JobFiles): Promise<void> {
  const trials = trialsOf(files);
  if (trials.length === 0) return;
  const part = files.disk.openTrial(files.nearestFolder());
  try {
    const failed = trials.find((trial) => !passes(trial, part));
    if (!failed) return;
    throw new BallastError(
      'invalid_option',
      `${failed.field}: the filesystem of ${files.mount.volume} cannot ${failed.what}. Leave it out, or choose another volume.`,
    );
  } finally {
    await part.discard();
  }
}
