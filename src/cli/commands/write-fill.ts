// What `ballast fill` does to a volume: it takes up the job of an earlier run, or starts one.
import { isDeepStrictEqual } from 'node:util';
import type { Schemas } from '../../api/schemas.js';
import type { VolumeConfig } from '../../config/volumes.js';
import { FRESH_SEED } from '../../content/engine.js';
import type { JobService } from '../../jobs/job-service.js';
import { fillsToTarget } from '../../plans/fill.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { formatMount } from '../../units/format.js';
import { makeOwnFolder, stateFolderOf, withJobs } from '../fill-state.js';
import { follow, reportJob, reportPlan, reportWarnings } from '../job-report.js';
import { assertFreePresetFolder, takePresetFolder } from '../preset-folder.js';
import type { Terminal } from '../terminal.js';

type Job = Schemas['Job'];

const WOULD_LOWER =
  'The volume is at the target or past it, so files of the earlier run would be removed down to it.';

function hasTargetOf(job: Job, { fill }: JobSpec): boolean {
  return isDeepStrictEqual({ ...job.spec.fill, fileSize: 0 }, { ...fill, fileSize: 0 });
}

function ended(terminal: Terminal, jobs: JobService, job: Job): Promise<Job> {
  return follow(terminal, job, (waitMs) => jobs.get(job.id, waitMs));
}

/** Runs the newest of a job's runs again. If a lower target takes all its files, it goes on with the one before. */
async function rerun(
  terminal: Terminal,
  jobs: JobService,
  [run, ...older]: Job[],
  spec: JobSpec,
): Promise<Job> {
  const job = await ended(terminal, jobs, await jobs.rerun(run!.id, spec, terminal.signal));
  if (job.state !== 'succeeded' || job.filesTotal > 0 || older.length === 0) return job;
  await jobs.remove(job.id);
  return rerun(terminal, jobs, older, spec);
}

/** A dry run follows the same path, so it has the same verdict. */
async function write(
  terminal: Terminal,
  jobs: JobService,
  volume: VolumeConfig,
  { dryRun, ...spec }: JobSpec,
): Promise<number> {
  const { signal } = terminal;
  const runs = (await jobs.list({ limit: Infinity })).jobs;
  const [last] = runs;
  const isRetargeted = last !== undefined && !hasTargetOf(last, spec);
  if (last && last.finishedAt === undefined && isRetargeted && !dryRun) {
    // To finish it would take the volume to a level that is no longer wanted.
    await jobs.remove(last.id);
    return write(terminal, jobs, volume, spec);
  }
  // A fill to a target is planned from the disk as it is, and a fresh seed asks for other files each time.
  const isDone =
    isRetargeted || (last?.finishedAt !== undefined && (fillsToTarget(spec) || spec.seed === FRESH_SEED));
  if (last && !isDone) {
    if (dryRun) return reportPlan(terminal, await jobs.dryRerun(last.id, spec, signal));
    return reportJob(terminal, await rerun(terminal, jobs, fillsToTarget(spec) ? runs : [last], spec));
  }
  // A further set of files needs names of its own beside those of the earlier run.
  const next =
    last && last.directory !== last.id
      ? { ...spec, prefix: `${spec.prefix ?? ''}${Date.now().toString(36)}-` }
      : spec;
  await assertFreePresetFolder(next, volume);
  // The dry run comes first, so that a refusal does not even leave a state folder.
  const plan = await jobs.dryRun(next, signal);
  const lowers = plan.filesTotal === 0 && isRetargeted;
  if (dryRun) return reportPlan(terminal, lowers ? { ...plan, warnings: [WOULD_LOWER] } : plan);
  if (lowers) return reportJob(terminal, await rerun(terminal, jobs, runs, spec));
  if (plan.filesTotal > 0) {
    makeOwnFolder(volume);
    const job = await takePresetFolder(next, volume, signal, () => jobs.create(next, undefined, signal));
    return reportJob(terminal, await ended(terminal, jobs, job));
  }
  const nothing = { state: 'succeeded', filesTotal: 0, filesWritten: 0, bytesTotal: 0, bytesWritten: 0 };
  terminal.report(
    { ...nothing, mountPoint: plan.mountPoint },
    `There is nothing to write${formatMount(plan)}.`,
  );
  reportWarnings(terminal, plan.warnings);
  return 0;
}

/** With `sharedDirectory`, the job is a shard, and starts only if all shards fit. */
export async function writeFill(
  terminal: Terminal,
  volume: VolumeConfig,
  spec: JobSpec,
  sharedDirectory: string | undefined,
): Promise<number> {
  const folder = await stateFolderOf(spec, volume);
  return withJobs(terminal.env, volume, { folder, sharedDirectory }, async (jobs) => {
    if (sharedDirectory !== undefined) await jobs.assertAllShardsFit(spec, terminal.signal);
    return write(terminal, jobs, volume, spec);
  });
}
