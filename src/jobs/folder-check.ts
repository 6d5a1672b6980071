// Checks a copy with no server, no state folder and no write to the copy's filesystem.
import { relative, sep } from 'node:path';
import type { Schemas } from '../api/schemas.js';
import type { Config } from '../config/config.js';
import type { VolumeConfig } from '../config/volumes.js';
import type { Assets } from '../content/assets/assets.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { createLog } from '../telemetry/log.js';
import { volumeFailure } from '../volumes/failures.js';
import { type Mount, createInspector } from '../volumes/mounts/inspect.js';
import { VolumeRegistry } from '../volumes/volume-registry.js';
import type { Volume } from '../volumes/volume.js';
import { newRecord } from './admit/new-record.js';
import { JobRegistry } from './records/job-registry.js';
import { Progress } from './records/progress.js';
import type { Check, JobRecord } from './records/record.js';
import { check } from './run/check.js';
import { VolumeTasks } from './volume-tasks.js';

export class FolderCheck {
  readonly progress = new Progress();
  private readonly volume: Volume;
  private readonly tasks: VolumeTasks;
  private readonly mount: Mount;
  private record: JobRecord | undefined;

  constructor(
    config: VolumeConfig,
    assets: Assets,
    { maxBytes, volumeTimeoutMs }: Pick<Config, 'maxBytes' | 'volumeTimeoutMs'>,
  ) {
    const volumes = new VolumeRegistry([config], volumeTimeoutMs);
    this.volume = volumes.find(config.name);
    this.tasks = new VolumeTasks(volumes, assets.all, maxBytes);
    try {
      this.mount = createInspector(false)(config.name, config.path).mount;
    } catch (error) {
      throw volumeFailure(error);
    }
  }

  /** Works out which files there should be. */
  async plan(
    resolved: ResolvedSpec,
    request: Required<Check>,
    signal: AbortSignal,
  ): Promise<Pick<JobRecord, 'filesTotal' | 'bytesTotal'>> {
    const { tasks, volume, mount } = this;
    const fields = new JobRegistry(createLog('silent')).newFields();
    const record = { ...newRecord(fields, resolved, volume.name), check: request };
    const planned = await tasks.run(volume, (tasks) => tasks.planCheck({ record, mount }, signal));
    this.record = { ...record, ...planned.fields };
    return planned.fields;
  }

  /** Every finding goes to `report`, which is open for appending. It is no extra file if it lies in the copy. */
  run(
    report: { fd: number; realPath: string } | undefined,
    signal: AbortSignal,
  ): Promise<Schemas['Verification']> {
    const { tasks, volume, mount, progress } = this;
    const ownPaths = report ? [relative(mount.root, report.realPath).replaceAll(sep, '/')] : [];
    return check(tasks, volume, {
      input: { record: this.record!, mount },
      progress,
      signal,
      ownPaths,
      reportFd: report?.fd,
    });
  }

  close(): void {
    this.tasks.close();
  }
}
