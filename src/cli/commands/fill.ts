import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { existingFolder } from '../../config/read-setting.js';
import type { Environment } from '../../config/settings.js';
import { type VolumeConfig, readReserve, readVolumes } from '../../config/volumes.js';
import { BallastError, quote, within } from '../../errors.js';
import { checkCoherent } from '../../plans/coherence.js';
import { type JobSpec, createChecker, ttlMsOf } from '../../plans/job-spec.js';
import { cleanDirectory } from '../../plans/paths.js';
import { expandPreset } from '../../plans/presets.js';
import { resolveSpec } from '../../plans/resolve.js';
import { unusedByCheck } from '../../plans/warnings.js';
import { checkCopy } from '../check-copy.js';
import { assetsOf, quotaOf } from '../flags.js';
import { readJobFile } from '../job-file.js';
import { withJobFlags } from '../job-flags.js';
import { reportWarnings } from '../job-report.js';
import { printJob } from '../print-job.js';
import { type Flags, type Terminal, textOf } from '../terminal.js';
import { holdFill } from './hold-fill.js';
import { removeFills } from './remove-fills.js';
import { writeFill } from './write-fill.js';

function volumeOf({ volume: name }: JobSpec, flags: Flags, env: Environment): VolumeConfig {
  const path = textOf(flags, 'volume');
  const quotaBytes = quotaOf(flags);
  const given = quotaBytes === undefined ? {} : { quotaBytes };
  if (path !== undefined) {
    return {
      name: name ?? 'default',
      path: within('--volume', () => existingFolder(path)),
      reserve: readReserve(env),
      ...given,
    };
  }
  const [volume, another] = readVolumes(env).filter(
    (volume) => !volume.onDemand && (name ?? volume.name) === volume.name,
  );
  if (volume && !another)
    return { ...volume, path: within('BALLAST_VOLUMES', () => existingFolder(volume.path)), ...given };
  const fault = name === undefined ? 'Say where to write' : `BALLAST_VOLUMES has no volume ${quote(name)}`;
  throw new BallastError('unknown_volume', `${fault}: add --volume PATH.`);
}

function directoryOfShards(spec: JobSpec): string {
  checkCoherent(spec);
  return cleanDirectory(expandPreset(spec).directory!);
}

/** A job of the type verify checks its directory, as it would on a server. */
async function verify(terminal: Terminal, flags: Flags, spec: JobSpec): Promise<number> {
  if (flags.remove)
    throw new BallastError('invalid_request', 'A job of the type verify has written nothing to remove.');
  checkCoherent(spec);
  const volume = volumeOf(spec, flags, terminal.env);
  const resolved = resolveSpec(spec);
  const copy = { name: join(volume.path, resolved.directory), volume, top: resolved.directory, resolved };
  reportWarnings(terminal, unusedByCheck(spec));
  return checkCopy(terminal, { ...flags, dryRun: spec.dryRun }, await assetsOf(terminal.env), copy);
}

export async function fill(terminal: Terminal, flags: Flags, path: string | undefined): Promise<number> {
  if (path !== undefined && (await stat(path).catch(() => undefined))?.isDirectory()) {
    throw new BallastError(
      'invalid_path',
      `${quote(path)} is a folder, and not a job file. To write there, use: ballast fill --volume ${path}`,
    );
  }
  return fillWith(terminal, flags, path === undefined ? undefined : await readJobFile(path, terminal));
}

/** The command, once any job file has been read. */
export async function fillWith(
  terminal: Terminal,
  flags: Flags,
  job: Record<string, unknown> | undefined,
): Promise<number> {
  const fields = withJobFlags(job ?? {}, flags);
  const spec = createChecker('JobSpec')(flags.dryRun ? { ...fields, dryRun: true } : fields);
  if (flags.all && !flags.remove) throw new BallastError('invalid_request', '--all goes with --remove.');
  if (flags.print && (flags.remove || flags.dryRun))
    throw new BallastError(
      'invalid_request',
      '--print does nothing else, so it takes no --remove or --dry-run.',
    );
  if (flags.remove && flags.ttl !== undefined)
    throw new BallastError('invalid_request', '--remove removes at once, so it takes no --ttl.');
  if (flags.sharedVolume && (!spec.shard || spec.type === 'verify' || flags.remove || flags.print))
    throw new BallastError(
      'invalid_request',
      '--shared-volume goes with writing a shard, as in --shard 0/4.',
    );
  const hasJob = Boolean(spec.fill ?? spec.files ?? spec.preset);
  if (!hasJob && (job || !flags.remove)) {
    throw new BallastError(
      'invalid_request',
      'Say what to write: a job file with files, preset or fill, or a flag such as --used-percent 80.',
    );
  }
  if (flags.print) return printJob(terminal, spec);
  if (spec.type === 'verify') return verify(terminal, flags, spec);
  const volume = volumeOf(spec, flags, terminal.env);
  if (flags.remove) return removeFills(terminal, flags, spec, volume);
  const ttlMs = ttlMsOf(spec);
  const sharedDirectory = flags.sharedVolume ? directoryOfShards(spec) : undefined;
  const write = (): Promise<number> =>
    writeFill(terminal, volume, { ...spec, ttl: undefined }, sharedDirectory);
  return ttlMs === undefined || spec.dryRun ? write() : holdFill(terminal, volume, spec, ttlMs, write);
}
