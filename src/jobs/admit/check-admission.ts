import type { Schemas } from '../../api/schemas.js';
import { optionsOf } from '../../check/copy.js';
import type { PlannedCheck } from '../../check/plan-check.js';
import { within } from '../../errors.js';
import { checkChanges } from '../../plans/coherence.js';
import { cleanDirectory } from '../../plans/paths.js';
import { inEachRevision } from '../../plans/resolve.js';
import { unusedByCheck } from '../../plans/warnings.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';
import type { JobRegistry } from '../records/job-registry.js';
import type { JobRecord } from '../records/record.js';
import type { VolumeTasks } from '../volume-tasks.js';

type CheckedFiles = Pick<JobRecord, 'resolved' | 'bytesTotal' | 'filesTotal'>;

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
      tasks.planCheck(inEachRevision(draft.resolved), signal),
    );
    const warnings = unusedByCheck(draft.resolved.spec);
    return { record: { ...draft, ...fields, mount: identity, warnings }, sample };
  }

  /** For the files of a job on record: in place, or in a copy if the request says where. */
  async ofJob(written: JobRecord, request: Schemas['VerifyRequest']): Promise<JobRecord> {
    const { volume, directory } = request;
    const { id, mount, assets, stamp } = written;
    const files = await this.filesOf(written, request);
    const record: JobRecord = {
      ...this.registry.newFields(),
      ...{ volume: written.volume, mount, assets, stamp, keptFolders: [] },
      ...files,
      type: 'verify',
      verifies: id,
      check: optionsOf(request, undefined),
    };
    if (volume === undefined && directory === undefined) {
      await this.tasks.mountFor(written);
      return record;
    }
    const top = within('directory', () => cleanDirectory(directory ?? files.resolved.directory));
    const copy = {
      ...record,
      volume: this.volumes.find(volume ?? written.volume).name,
      mount: undefined,
      resolved: { ...files.resolved, directory: top },
      check: optionsOf(request, top),
    };
    return { ...copy, mount: (await this.tasks.mountFor(copy)).identity };
  }

  /** A job's files as they are now, or in the generations that the request names. */
  private async filesOf(written: JobRecord, { generation }: Schemas['VerifyRequest']): Promise<CheckedFiles> {
    let files: CheckedFiles = written;
    if (generation !== undefined) {
      const spec = { ...written.resolved.spec, generation };
      checkChanges({ ...spec, type: 'verify' });
      if (spec.changes)
        files = await this.tasks.onJob(written, (tasks) => tasks.planCheck([{ ...written.resolved, spec }]));
    }
    const { resolved, bytesTotal, filesTotal } = files;
    return { resolved, bytesTotal, filesTotal };
  }
}
