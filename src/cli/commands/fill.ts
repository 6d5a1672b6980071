import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Schemas } from '../../api/schemas.js';
import { existingFolder } from '../../config/read-setting.js';
import type { Environment } from '../../config/settings.js';
import { type VolumeConfig, readReserve, readVolumes } from '../../config/volumes.js';
import { FRESH_SEED } from '../../content/engine.js';
import { BallastError, quote, within } from '../../errors.js';
import type { JobService } from '../../jobs/job-service.js';
import { checkCoherent } from '../../plans/coherence.js';
import { fillsToTarget } from '../../plans/fill.js';
import { type JobSpec, createChecker } from '../../plans/job-spec.js';
import { cleanDirectory } from '../../plans/paths.js';
import { expandPreset } from '../../plans/presets.js';
import { resolveSpec } from '../../plans/resolve.js';
import { unusedByCheck } from '../../plans/warnings.js';
import { formatMount } from '../../units/format.js';
import { checkCopy } from '../check-copy.js';
import { makeOwnFolder, stateFolderOf, withJobs } from '../fill-state.js';
import { assetsOf, quotaOf } from '../flags.js';
import { readJobFile } from '../job-file.js';
import { withJobFlags } from '../job-flags.js';
import { follow, reportPlan, reportWarnings } from '../job-report.js';
import { printJob } from '../print-job.js';
import { type Flags, type Terminal, report, textOf } from '../terminal.js';
import { removeFills } from './remove-fills.js';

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

/** Takes up the job of an earlier run, or starts one. A dry run follows the same path, so it has the same verdict. */
async function write(
  terminal: Terminal,
  flags: Flags,
  jobs: JobService,
  volume: VolumeConfig,
  { dryRun, ...spec }: JobSpec,
): Promise<number> {
  const { signal } = terminal;
  const [last] = (await jobs.list({ limit: 1 })).jobs;
  const run = (job: Schemas['Job']): Promise<number> =>
    follow(terminal, flags, job, (waitMs) => jobs.get(job.id, waitMs));
  // A fill to a target is planned from the disk as it is, and a fresh seed asks for other files each time.
  const isDone = last?.finishedAt !== undefined && (fillsToTarget(spec) || spec.seed === FRESH_SEED);
  if (last && !isDone) {
    return dryRun
      ? reportPlan(terminal, flags, await jobs.dryRerun(last.id, spec, signal))
      : run(await jobs.rerun(last.id, spec, signal));
  }
  // A further set of files needs names of its own beside those of the earlier run.
  const next =
    last && last.directory !== last.id
      ? { ...spec, prefix: `${spec.prefix ?? ''}${Date.now().toString(36)}-` }
      : spec;
  // The dry run comes first, so that a refusal does not even leave a state folder.
  const plan = await jobs.dryRun(next, signal);
  if (dryRun) return reportPlan(terminal, flags, plan);
  if (plan.filesTotal > 0) {
    makeOwnFolder(volume);
    return run(await jobs.create(next, undefined, signal));
  }
  const nothing = { state: 'succeeded', filesTotal: 0, filesWritten: 0, bytesTotal: 0, bytesWritten: 0 };
  report(
    terminal.stdout,
    flags,
    { ...nothing, mountPoint: plan.mountPoint },
    `There is nothing to write${formatMount(plan)}.`,
  );
  reportWarnings(terminal, plan.warnings);
  return 0;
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
  const fields = withJobFlags(path === undefined ? {} : await readJobFile(path, terminal), flags);
  const spec = createChecker('JobSpec')(flags.dryRun ? { ...fields, dryRun: true } : fields);
  if (flags.all && !flags.remove) throw new BallastError('invalid_request', '--all goes with --remove.');
  if (flags.print && (flags.remove || flags.dryRun))
    throw new BallastError(
      'invalid_request',
      '--print does nothing else, so it takes no --remove or --dry-run.',
    );
  if (spec.ttl !== undefined && !flags.print && spec.type !== 'verify') {
    throw new BallastError(
      'invalid_option',
      'ttl: it needs a server, which stays to remove the files. Use "ballast submit", or leave ttl out and run "ballast fill --remove" later.',
    );
  }
  if (flags.sharedVolume && (!spec.shard || spec.type === 'verify' || flags.remove || flags.print))
    throw new BallastError(
      'invalid_request',
      '--shared-volume goes with writing a shard, as in --shard 0/4.',
    );
  const hasJob = Boolean(spec.fill ?? spec.files ?? spec.preset);
  if (!hasJob && (path !== undefined || !flags.remove)) {
    throw new BallastError(
      'invalid_request',
      'Say what to write: a job file with files, preset or fill, or a flag such as --used-percent 80.',
    );
  }
  if (flags.print) return printJob(terminal, flags, spec);
  if (spec.type === 'verify') return verify(terminal, flags, spec);
  const volume = volumeOf(spec, flags, terminal.env);
  if (flags.remove) return removeFills(terminal, flags, spec, volume);
  const folder = await stateFolderOf(spec, volume);
  const sharedDirectory = flags.sharedVolume ? directoryOfShards(spec) : undefined;
  return withJobs(terminal.env, volume, { folder, sharedDirectory }, async (jobs) => {
    if (flags.sharedVolume) await jobs.assertAllShardsFit(spec, terminal.signal);
    return write(terminal, flags, jobs, volume, spec);
  });
}
