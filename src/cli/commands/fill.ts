import { join } from 'node:path';
import type { Schemas } from '../../api/schemas.js';
import {
  type VolumeConfig,
  existingFolder,
  readReserve,
  readSetting,
  readVolumes,
} from '../../config/config.js';
import { BallastError, quote, within } from '../../errors.js';
import { hashOfSpec } from '../../jobs/admit/idempotency.js';
import { JobService } from '../../jobs/job-service.js';
import { type JobSpec, createSpecChecker } from '../../plans/job-spec.js';
import { createLog } from '../../telemetry/log.js';
import { Metrics } from '../../telemetry/metrics.js';
import type { Environment } from '../../config/settings.js';
import { parseSize } from '../../units/size.js';
import { assetsOf } from '../flags.js';
import { readJobFile } from '../job-file.js';
import { withJobFlags } from '../job-flags.js';
import { follow, reportPlan } from '../job-report.js';
import { type Flags, type Terminal, report, textOf } from '../terminal.js';

function volumeOf({ volume: name }: JobSpec, flags: Flags, env: Environment): VolumeConfig {
  const [path, quota] = [textOf(flags, 'volume'), textOf(flags, 'quota')];
  const given = quota === undefined ? {} : { quotaBytes: within('--quota', () => parseSize(quota)) };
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
  if (volume && !another) return { ...volume, ...given };
  const fault = name === undefined ? 'Say where to write' : `BALLAST_VOLUMES has no volume ${quote(name)}`;
  throw new BallastError('unknown_volume', `${fault}: add --volume PATH.`);
}

/** A fill by a target is planned from the disk as it is, so once it has ended there is nothing in it to finish. */
function followsDisk({ fill }: JobSpec): boolean {
  return fill !== undefined && fill.bytes === undefined;
}

/** Takes up the job of an earlier run, or starts one. It gives nothing if a target is met already. */
async function begin(jobs: JobService, spec: JobSpec): Promise<Schemas['Job'] | undefined> {
  const [earlier] = jobs.list({ limit: 1 }).jobs;
  if (earlier && !(earlier.finishedAt && followsDisk(spec))) {
    jobs.rerun(earlier.id);
    return jobs.get(earlier.id);
  }
  // A top-up needs names of its own beside those of the earlier run.
  const next =
    earlier && spec.directory ? { ...spec, prefix: `${spec.prefix ?? ''}${Date.now().toString(36)}-` } : spec;
  // The dry run comes first, so that a refusal does not even leave a state folder.
  const { filesTotal } = await jobs.dryRun(next);
  return filesTotal === 0 ? undefined : jobs.create(next);
}

export async function fill(terminal: Terminal, flags: Flags, path: string | undefined): Promise<number> {
  const { env } = terminal;
  const fields = withJobFlags(path === undefined ? {} : await readJobFile(path, terminal), flags);
  if (path === undefined && !fields.fill && !fields.files && !fields.preset) {
    throw new BallastError(
      'invalid_request',
      'Say what to write: a job file, or a flag such as --used-percent 80.',
    );
  }
  const { dryRun, ...spec } = createSpecChecker()(flags.dryRun ? { ...fields, dryRun: true } : fields);
  if (spec.ttl !== undefined) {
    throw new BallastError(
      'invalid_option',
      'ttl: only a server stays to remove files. Use "ballast submit", or leave ttl out.',
    );
  }
  const volume = volumeOf(spec, flags, env);
  // Each spec has a state folder of its own, which is how a second run finds the first. A dry run opens none.
  const folder = join(
    volume.path,
    '.ballast',
    `fill-${hashOfSpec({ ...spec, volume: volume.name }).slice(0, 16)}`,
  );
  const config = {
    volumes: [volume],
    state: { path: dryRun ? '' : folder, onDemand: true },
    maxBytes: readSetting(env, 'BALLAST_MAX_SIZE', parseSize)!,
  };
  const jobs = await JobService.open(config, await assetsOf(env), new Metrics(), createLog('silent'));
  try {
    if (dryRun) return reportPlan(terminal, flags, await jobs.dryRun(spec));
    const job = await begin(jobs, spec);
    if (job) return await follow(terminal, flags, job, (waitMs) => jobs.get(job.id, waitMs));
    const nothing = { state: 'succeeded', filesTotal: 0, filesWritten: 0, bytesTotal: 0, bytesWritten: 0 };
    report(terminal.stdout, flags, nothing, 'There is nothing to write.');
    return 0;
  } finally {
    await jobs.close();
  }
}
