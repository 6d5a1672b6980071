// Each job of `ballast fill` has a state folder of its own, so its admission cannot see who else has a preset's folder.
import { constants, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { VolumeConfig } from '../config/volumes.js';
import { assertOwnFolder, presetFolderOf } from '../jobs/admit/preset-folder.js';
import { flock } from '../jobs/records/lock/flock.js';
import type { JobSpec } from '../plans/job-spec.js';
import { OWN_FOLDER } from '../volumes/files/paths.js';
import { fillsOn } from './fill-state.js';

const LOCK_FILE = 'preset.lock';

export async function assertFreePresetFolder(spec: JobSpec, volume: VolumeConfig): Promise<void> {
  if (presetFolderOf(spec) === undefined) return;
  const records = (await fillsOn(volume)).map(({ record }) => record);
  assertOwnFolder(spec, records);
}

/** Runs `create`, which puts the job on record, if the folder is still free. Commands that start together take turns at this. */
export async function takePresetFolder<T>(
  spec: JobSpec,
  volume: VolumeConfig,
  signal: AbortSignal,
  create: () => Promise<T>,
): Promise<T> {
  if (presetFolderOf(spec) === undefined) return create();
  const path = join(volume.path, OWN_FOLDER, LOCK_FILE);
  // Where no lock file can be made, no record can either, and `create` says why.
  const lock = await open(path, constants.O_CREAT | constants.O_NOFOLLOW).catch(() => undefined);
  if (!lock) return create();
  try {
    while ((await flock(lock.fd)) === 'taken') signal.throwIfAborted();
    await assertFreePresetFolder(spec, volume);
    return await create();
  } finally {
    await rm(path).catch(() => undefined);
    await lock.close();
  }
}
