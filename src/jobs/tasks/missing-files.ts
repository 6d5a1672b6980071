import type { PlannedFile } from '../../plans/planned-file.js';
import { fileExistsError } from '../../volumes/files/part-file.js';
import type { Progress } from '../records/progress.js';
import type { Assigner } from './file-writer.js';
import type { JobFiles } from './job-files.js';
import { actionFor, isOwn } from './ownership.js';

/** Has a writer write every file that is not there yet. `ifExists` decides about other files at the plan's paths. */
export function missingFiles(files: JobFiles, progress: Progress, isOccupied: boolean): Assigner {
  const onTaken = (file: PlannedFile): undefined => {
    if (actionFor(files, undefined) === 'fail')
      throw fileExistsError(file.path, 'Something else made it while the job ran.');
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
