// `ballast fill` keeps a state folder for each job in .ballast/ on the volume. That is how a second run finds the first.
import { readdir, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { readSetting } from '../config/read-setting.js';
import type { Environment } from '../config/settings.js';
import { type VolumeConfig, readVolumeTimeout } from '../config/volumes.js';
import { hashOfSpec } from '../jobs/admit/idempotency.js';
import { JobService } from '../jobs/job-service.js';
import type { JobRecord } from '../jobs/records/record.js';
import { peekRecords } from '../jobs/records/state-folder.js';
import { fillsToTarget } from '../plans/fill.js';
import type { JobSpec } from '../plans/job-spec.js';
import { createLog } from '../telemetry/log.js';
import { Metrics } from '../telemetry/metrics.js';
import { parseSize } from '../units/size.js';
import { ignoringErrno } from '../volumes/failures.js';
import { Disk } from '../volumes/files/disk.js';
import { NO_FLUSHING } from '../volumes/files/flush.js';
import { OWN_FOLDER } from '../volumes/files/paths.js';
import { createInspector } from '../volumes/mounts/inspect.js';
import { assetsOf } from './flags.js';

const PREFIX = 'fill-';

/**
 * How fast a job writes, where it may, how long its files stay and which generation it has come to are no part of which job it is.
 * Nor is the level that a fill in a stated directory aims at.
 */
function keyOf(spec: JobSpec, volume: string): string {
  const isLevel = fillsToTarget(spec) && spec.directory !== undefined;
  return hashOfSpec({
    ...spec,
    ...(isLevel && {
      fill: spec.fill!.inodesPercent === undefined ? { usedPercent: 0 } : { inodesPercent: 0 },
    }),
    ttl: undefined,
    rate: undefined,
    systemDisk: undefined,
    dryRun: undefined,
    sync: undefined,
    generation: undefined,
    volume,
  }).slice(0, 16);
}

/** A job of `ballast fill` that is on record. */
export interface RecordedFill {
  folder: string;
  record: JobRecord;
}

export async function fillsOn({ path }: VolumeConfig): Promise<RecordedFill[]> {
  const names = await readdir(join(path, OWN_FOLDER)).catch(() => []);
  const fills = [];
  for (const name of names.filter((name) => name.startsWith(PREFIX)).sort()) {
    const folder = join(path, OWN_FOLDER, name);
    for (const record of await peekRecords(folder)) fills.push({ folder, record });
  }
  return fills;
}

function ownStateFolder(spec: JobSpec, volume: VolumeConfig): string {
  return join(volume.path, OWN_FOLDER, PREFIX + keyOf(spec, volume.name));
}

/** The earlier runs of a job, by their records. A run that added files has a prefix of its own, and is known by its folder. */
export async function fillsOf(spec: JobSpec, volume: VolumeConfig): Promise<RecordedFill[]> {
  const key = keyOf(spec, volume.name);
  const fills = await fillsOn(volume);
  const own = fills.filter(({ record }) => keyOf(record.resolved.spec, volume.name) === key);
  const folders = new Set([ownStateFolder(spec, volume), ...own.map(({ folder }) => folder)]);
  return fills.filter(({ folder }) => folders.has(folder));
}

export async function stateFolderOf(spec: JobSpec, volume: VolumeConfig): Promise<string> {
  return (await fillsOf(spec, volume))[0]?.folder ?? ownStateFolder(spec, volume);
}

/** Runs `work` on the jobs of one state folder. */
export async function withJobs<T>(
  env: Environment,
  volume: VolumeConfig,
  { folder, sharedDirectory }: { folder: string; sharedDirectory?: string },
  work: (jobs: JobService) => Promise<T>,
): Promise<T> {
  const config = {
    volumes: [volume],
    volumeTimeoutMs: readVolumeTimeout(env),
    state: { path: folder, onDemand: true },
    maxBytes: readSetting(env, 'BALLAST_MAX_SIZE', parseSize)!,
    workers: 1,
    resumeOnRequest: true,
    sharedDirectory,
  };
  const jobs = await JobService.open(config, await assetsOf(env), new Metrics(), createLog('silent'));
  try {
    return await work(jobs);
  } finally {
    await jobs.close();
    await removeIfUnused(folder);
  }
}

/** Makes the folder for the state folders, so that whoever may write to the volume can keep records and notes there too. */
export function makeOwnFolder({ name, path }: VolumeConfig): void {
  const disk = new Disk(createInspector(false)(name, path).mount, NO_FLUSHING);
  if (!disk.stat(OWN_FOLDER)) ignoringErrno(() => disk.makeFolderLikeParent(OWN_FOLDER));
  disk.close();
}

/** Removes a state folder that has no record, and that no other run has taken. */
async function removeIfUnused(folder: string): Promise<void> {
  const names = await readdir(folder).catch(() => undefined);
  if (!names || names.some((name) => /^(job|lock)-/.test(name))) return;
  await rm(folder, { recursive: true, force: true });
  await rmdir(dirname(folder)).catch(() => undefined);
}
