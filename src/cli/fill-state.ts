// `ballast fill` keeps a state folder for each job in .ballast/ on the volume. That is how a second run finds the first.
import { readdir, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { VolumeConfig } from '../config/volumes.js';
import { hashOfSpec } from '../jobs/admit/idempotency.js';
import { peekRecord } from '../jobs/records/state-folder.js';
import type { ResolvedSpec } from '../plans/groups.js';
import type { JobSpec } from '../plans/job-spec.js';

const PREFIX = 'fill-';

/** How fast a job writes, and which generation it has come to, are no part of which job it is. */
function keyOf(spec: JobSpec, volume: string): string {
  return hashOfSpec({ ...spec, rate: undefined, sync: undefined, generation: undefined, volume }).slice(
    0,
    16,
  );
}

/** The state folders on a volume, each with the plan of its first job. */
export async function fillsOn({ path }: VolumeConfig): Promise<{ folder: string; resolved: ResolvedSpec }[]> {
  const names = await readdir(join(path, '.ballast')).catch(() => []);
  const fills = [];
  for (const name of names.filter((name) => name.startsWith(PREFIX)).sort()) {
    const folder = join(path, '.ballast', name);
    const record = await peekRecord(folder);
    if (record) fills.push({ folder, resolved: record.resolved });
  }
  return fills;
}

/** The state folders of a job. The first release named them after the rate too, so there may be several, or none yet. */
export async function stateFoldersOf(spec: JobSpec, volume: VolumeConfig): Promise<string[]> {
  const key = keyOf(spec, volume.name);
  const own = join(volume.path, '.ballast', PREFIX + key);
  const found = (await fillsOn(volume)).filter(
    (fill) => fill.folder === own || keyOf(fill.resolved.spec, volume.name) === key,
  );
  return found.length > 0 ? found.map(({ folder }) => folder) : [own];
}

export async function removeStateFolder(folder: string): Promise<void> {
  await rm(folder, { recursive: true, force: true });
  await rmdir(dirname(folder)).catch(() => undefined);
}
