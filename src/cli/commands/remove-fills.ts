// `ballast fill --remove`.
import type { VolumeConfig } from '../../config/volumes.js';
import { BallastError, quote } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { cleanDirectory } from '../../plans/paths.js';
import { formatCount, formatFiles } from '../../units/format.js';
import { EXIT } from '../exit-codes.js';
import { type RecordedFill, fillsOf, fillsOn, withJobs } from '../fill-state.js';
import { reportWarnings } from '../job-report.js';
import { type Flags, type Terminal } from '../terminal.js';

interface Listed {
  id: string;
  directory: string;
  seed: string;
  createdAt: string;
  filesTotal: number;
  bytesTotal: number;
}

function listed({ record: { id, resolved, createdAt, filesTotal, bytesTotal } }: RecordedFill): Listed {
  return { id, directory: resolved.directory, seed: resolved.seed, createdAt, filesTotal, bytesTotal };
}

function lineOf({ directory, seed, createdAt, filesTotal, bytesTotal }: Listed): string {
  return `  ${directory}: ${formatFiles(filesTotal, bytesTotal)}, from ${createdAt}, with the seed ${quote(seed)}`;
}

/** The runs of one job in one directory count as one fill. */
function assertOneFill(fills: RecordedFill[], volume: VolumeConfig): void {
  const { size } = new Set(fills.map(({ folder, record }) => `${folder} ${record.resolved.directory}`));
  if (size <= 1) return;
  const lines = [
    `${volume.path} has ${size} fills, so nothing was removed:`,
    ...fills.map(listed).map(lineOf),
    'Name one with --directory or with its job, or add --all.',
  ];
  throw new BallastError('invalid_request', lines.join('\n'), { fills: fills.map(listed) });
}

async function choose(flags: Flags, spec: JobSpec, volume: VolumeConfig): Promise<RecordedFill[]> {
  const { directory, ...others } = spec;
  const hasJob = Boolean(spec.fill ?? spec.files ?? spec.preset);
  if (flags.all && (hasJob || directory !== undefined))
    throw new BallastError(
      'invalid_request',
      '--all removes every fill on the volume, so it takes no job and no --directory.',
    );
  if (hasJob) return fillsOf(spec, volume);
  if (Object.keys(others).length > 0)
    throw new BallastError(
      'invalid_request',
      '--remove takes a whole job, only --directory, or nothing but the volume.',
    );
  const fills = await fillsOn(volume);
  if (directory !== undefined)
    return fills.filter(({ record }) => record.resolved.directory === cleanDirectory(directory));
  if (!flags.all) assertOneFill(fills, volume);
  return fills;
}

interface Removed {
  jobs: number;
  filesRemoved: number;
  filesLeft: number;
  warnings: string[];
}

export async function removeRecorded(
  terminal: Terminal,
  volume: VolumeConfig,
  fills: RecordedFill[],
  dryRun = false,
): Promise<Removed> {
  const total: Removed = { jobs: fills.length, filesRemoved: 0, filesLeft: 0, warnings: [] };
  // The run that made a folder removes it, so those that wrote there later go first.
  const newestFirst = fills.toSorted((a, b) => (a.record.id < b.record.id ? 1 : -1));
  for (const folder of new Set(newestFirst.map(({ folder }) => folder))) {
    await withJobs(terminal.env, volume, { folder }, async (jobs) => {
      for (const { record } of newestFirst.filter((fill) => fill.folder === folder)) {
        const { filesRemoved, filesLeft, warning } = await (dryRun
          ? jobs.dryRemove(record.id)
          : jobs.remove(record.id));
        total.filesRemoved += filesRemoved;
        total.filesLeft += filesLeft;
        if (warning) total.warnings.push(warning);
      }
    });
  }
  return total;
}

/** Removes the files and the records of a job's runs, of the fills in a directory, or of the volume's only fill. */
export async function removeFills(
  terminal: Terminal,
  flags: Flags,
  { dryRun, ...spec }: JobSpec,
  volume: VolumeConfig,
): Promise<number> {
  const fills = await choose(flags, spec, volume);
  if (fills.length === 0) {
    throw new BallastError(
      'invalid_request',
      `${volume.path} has no record of such a fill. To see those that it has, use --remove --all --dry-run.`,
    );
  }
  const total = await removeRecorded(terminal, volume, fills, dryRun);
  const files = formatCount(total.filesRemoved, 'file');
  const lines = dryRun
    ? [`It would remove ${files} of:`, ...fills.map(listed).map(lineOf)]
    : [`Removed ${files}.`];
  terminal.report({ ...total, fills: fills.map(listed) }, lines.join('\n'));
  reportWarnings(terminal, total.warnings);
  return total.filesLeft > 0 ? EXIT.failed : 0;
}
