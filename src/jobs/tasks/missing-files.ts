import type { PlannedFile } from '../../plans/planned-file.js';
import { fileExistsError } from '../../volumes/files/part-file.js';
import type { Progress } from '../records/progress.js';
import type { Assigner } from './file-writer.js';
import type { JobFiles } from './job-files.js';
import { actionFor, isIntact, isOwn, looksReusable, notReusableError } from './ownership.js';

async function assertReusable(files: JobFiles, file: PlannedFile): Promise<void> {
  const stats = files.disk.stat(file.path);
  if (!stats || !looksReusable(files, file, stats) || !(await isIntact(files, file, stats)))
    throw notReusableError(file.path);
}

/** Has a writer write every file that is not there yet. `ifExists` decides about other files at the plan's paths. */
export function missingFiles(files: JobFiles, progress: Progress, isOccupied: boolean): Assigner {
  const onTaken = async (file: PlannedFile): Promise<undefined> => {
    const action = actionFor(files, undefined);
    if (action === 'fail') throw fileExistsError(file.path, 'Something else made it while the job ran.');
    if (action === 'reuse') await assertReusable(files, file);
    progress.add('filesSkipped', 1);
    progress.add('bytesSkipped', file.bytes);
  };
  return {
    assign(position) {
      const file = files.plan.file(position);
      const replaced = file && isOccupied ? files.disk.stat(file.path) : undefined;
      if (!file || (replaced && isOwn(files, file, replaced))) return undefined;
      return !replaced || actionFor(files, replaced) === 'overwrite' ? { file, replaced } : onTaken(file);
    },
    replaces: ({ replaced }) => actionFor(files, replaced) === 'overwrite',
    onTaken,
  };
}
