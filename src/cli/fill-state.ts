// `ballast fill` keeps a state folder for each job in .ballast/ on the volume. That is how a second run finds the first.
import { readdir, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { VolumeConfig } from '../config/volumes.js';
import { hashOfSpec } from '../jobs/admit/idempotency.js';
import { peekRecord } from '../jobs/records/state-folder.js';
import type { ResolvedSpec } from '../plans/groups.js';
import type { JobSpec } from '../plans/job-spec.js';
import { ignoringErrno } from '../volumes/failures.js';
import { Disk } from '../volumes/files/disk.js';
import { NO_FLUSHING } from '../volumes/files/flush.js';
import { OWN_FOLDER } from '../volumes/files/paths.js';
import { createInspector } from '../volumes/mounts/inspect.js';

const PREFIX = 'fill-';

/** How fast a job writes, where it may, and which generation it has come to, are no part of which job it is. */
function keyOf(spec: JobSpec, volume: string): string {
  return hashOfSpec({
    ...spec,
    rate: undefined,
    systemDisk: undefined,
    sync: undefined,
    generation: undefined,
    volume,
  }).slice(0, 16);
}

/** The state folders on a volume, each with the plan of its first job. */
export async function fillsOn({ path }: VolumeConfig): Promise<{ folder: string; resolved: ResolvedSpec }[]> {
  const names = await readdir(join(path, OWN_FOLDER)).catch(() => []);
  const fills = [];
  for (const name of names.filter((name) => name.startsWith(PREFIX)).sort()) {
    const folder = join(path, OWN_FOLDER, name);
    const record = await peekRecord(folder);
    if (record) fills.push({ folder, resolved: record.resolved });
  }
  return fills;
}

/** The state folders of a job. The first release named them after the rate too, so there may be several, or none yet. */
export async function stateFoldersOf(spec: JobSpec, volume: VolumeConfig): Promise<string[]> {
  const key = keyOf(spec, volume.name);
  const own = join(volume.path, OWN_FOLDER, PREFIX + key);
  const found = (await fillsOn(volume)).filter(
    (fill) => fill.folder === own || keyOf(fill.resolved.spec, volume.name) === key,
  );
  return found.length > 0 ? found.map(({ folder }) => folder) : [own];
}

/** Makes the folder for the state folders, so that whoever may write to the volume can keep records and notes there too. */
export function makeOwnFolder({ name, path }: VolumeConfig): void {
  const disk = new Disk(createInspector(false)(name, path).mount, NO_FLUSHING);
  if (!disk.stat(OWN_FOLDER)) ignoringErrno(() => disk.makeFolderLikeParent(OWN_FOLDER));
  disk.close();
}

/** Removes a state folder that has no record, and that no other run has taken. */
export async function removeIfUnused(folder: string): Promise<void> {
  const names = await readdir(folder).catch(() => undefined);
  if (!names || names.some((name) => /^(job|lock)-/.test(name))) return;
  await rm(folder, { recursive: true, force: true });
  await rmdir(dirname(folder)).catch(() => undefined);
}
