import { dataBytesOf } from '../../../plans/planned-file.js';
import { roundUp } from '../../../units/size.js';
import type { Progress } from '../../records/progress.js';
import { footprintOf, freedBy } from '../cost.js';
import type { Assignment, Assigner } from '../file-writer.js';
import type { JobFiles } from '../job-files.js';
import type { WriteLimits } from '../make-folders.js';
import { missingFiles } from '../missing-files.js';
import { isOwn } from '../ownership.js';
import { WriteGate, kindIndexOf } from '../write-gate.js';
import { finishSpecialFolders, makeSpecialFile, unlockFolders } from './entries.js';

/** Like any file, it gets its name only when it is whole. One that a killed run began is small, and is made anew. */
async function write(
  files: JobFiles,
  progress: Progress,
  gate: WriteGate,
  assigner: Assigner,
  assignment: Assignment,
): Promise<void> {
  const { disk, mount } = files;
  const { file, replaced } = assignment;
  const part = files.partPath(file.index);
  const [dataBytes, footprint] = [dataBytesOf(file), footprintOf(mount.filesystem, file)];
  disk.removeFile(part);
  await gate.reserve.allowInode();
  await makeSpecialFile(files, file, part, (make) =>
    gate.pass(kindIndexOf(files.content.of(file)), dataBytes, footprint, make),
  );
  if (!disk.moveFile(part, file.path, assigner.replaces(assignment))) {
    disk.removeFile(part);
    return assigner.onTaken(file);
  }
  const freed = freedBy(replaced);
  progress.add('filesWritten', 1);
  progress.add('bytesWritten', file.bytes);
  progress.add('bytesOnDisk', roundUp(dataBytes, mount.filesystem.unitBytes));
  progress.add('spentBytes', -freed.bytes);
  progress.add('spentInodes', 1 - freed.inodes);
  progress.add('namedBytes', footprint - freed.bytes);
}

/** Writes the special files that are not there, in order. The job's other files are done by then. */
export async function writeSpecialFiles(
  files: JobFiles,
  progress: Progress,
  limits: WriteLimits,
  firstPending: number,
): Promise<void> {
  const { plan, disk, record } = files;
  const gate = new WriteGate(files, progress, limits);
  const assigner = missingFiles(files, progress, true);
  let isUnlocked = false;
  for (let position = Math.max(firstPending, plan.ordinaryCount); position < plan.count; position++) {
    await files.yieldIfDue();
    const file = plan.file(position)!;
    const stats = disk.stat(file.path);
    // An advance overwrites nobody's file, whatever `ifExists` says.
    const isTaken = record.advancingFrom !== undefined && stats && !isOwn(files, file, stats);
    const assignment = await (isTaken ? assigner.onTaken(file) : assigner.assign(position, gate));
    if (!assignment) continue;
    if (!isUnlocked) unlockFolders(files);
    isUnlocked = true;
    await write(files, progress, gate, assigner, assignment);
  }
  await finishSpecialFolders(files);
}
