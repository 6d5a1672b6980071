import type { Schemas } from '../../api/schemas.js';
import type { PlannedCheck } from '../../check/plan-check.js';
import { within } from '../../errors.js';
import { cleanDirectory } from '../../plans/paths.js';
import { unusedByCheck } from '../../plans/warnings.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { JobRecord } from '../records/record.js';
import type { VolumeTasks } from '../volume-tasks.js';

/** Makes the records of verify jobs. They write nothing, so they need no room. */
export class CheckAdmission {
  constructor(
    private readonly volumes: VolumeRegistry,
    private readonly registry: JobRegistry,
    private readonly tasks: VolumeTasks,
  ) {}

  /** For a job of the type verify, which describes the files itself. */
  async ofSpec(
    draft: JobRecord,
    signal: AbortSignal | undefined,
  ): Promise<{ record: JobRecord; sample: PlannedCheck['sample'] }> {
    const { identity } = await this.tasks.mountFor(draft);
    const { sample, ...fields } = await this.tasks.onJob(draft, (tasks) =>
      tasks.planCheck(draft.resolved, signal),
    );
    const warnings = unusedByCheck(draft.resolved.spec);
    return { record: { ...draft, ...fields, mount: identity, warnings }, sample };
  }

  /** For the files of a job on record: in place, or in a copy if the request says where. */
  async ofJob(
    written: JobRecord,
    { volume, directory, compare = 'bytes' }: Schemas['VerifyRequest'],
  ): Promise<JobRecord> {
    const { id, mount, resolved, assets, stamp, bytesTotal, filesTotal } = written;
    const files = {
      volume: written.volume,
      mount,
      resolved,
      assets,
      stamp,
      bytesTotal,
      filesTotal,
      keptFolders: [],
    };
    const record: JobRecord = {
      ...this.registry.newFields(),
      ...files,
      type: 'verify',
      verifies: id,
      check: { compare },
    };
    if (volume === undefined && directory === undefined) {
      await this.tasks.mountFor(written);
      return record;
    }
    const top = within('directory', () => cleanDirectory(directory ?? resolved.directory));
    const copy = {
      ...record,
      volume: this.volumes.find(volume ?? written.volume).name,
      mount: undefined,
      resolved: { ...resolved, directory: top },
      check: { compare, top },
    };
    return { ...copy, mount: (await this.tasks.mountFor(copy)).identity };
  }
}
