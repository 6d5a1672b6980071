// Makes one special file or folder, for a job and for its trial alike.
import { folderFaults } from '../../../check/attributes.js';
import { bytesOf, slice } from '../../../content/core/piece.js';
import type { Attributes } from '../../../plans/extras/entry.js';
import { type PlannedFile, plannedModeOf } from '../../../plans/planned-file.js';
import type { Disk } from '../../../volumes/files/disk.js';
import { PartFile } from '../../../volumes/files/part-file.js';
import type { JobFiles } from '../job-files.js';
import { isOwn, markSecondsOf } from '../ownership.js';

/** Each step may take away the right to do the one before it, so the order matters. */
function setAttributes(
  disk: Disk,
  path: string,
  open: PartFile,
  { xattrs = {}, modified, mode, owner }: Attributes,
): void {
  for (const [name, value] of Object.entries(xattrs)) disk.setXattr(path, name, value);
  if (modified !== undefined) open.setModified(modified);
  if (mode !== undefined) open.setMode(mode);
  if (owner) open.setOwner(owner.uid, owner.gid);
}

/** Another name of the same file that the job has written already. */
function writtenNameOf(files: JobFiles, file: PlannedFile): string | undefined {
  return file.special!.names?.find((path) => {
    const stats = files.disk.stat(path);
    return stats && isOwn(files, { ...file, path }, stats);
  });
}

/** Makes a special file whole at `path`. `pass` is given the calls that take room, and makes them. */
export async function makeSpecialFile(
  files: JobFiles,
  file: PlannedFile,
  path: string,
  pass: (make: () => void) => Promise<void> | void,
): Promise<void> {
  const { disk, record, plan } = files;
  const special = file.special!;
  const { target, data = [[0, file.bytes]] } = special;
  const modified = record.writeSpan ? undefined : markSecondsOf(record, file);
  const writtenName = writtenNameOf(files, file);
  if (writtenName !== undefined) return pass(() => disk.makeHardLink(writtenName, path));
  if (target !== undefined) return pass(() => disk.makeSymlink(path, target, modified));
  const content = files.content.of(file);
  const part = disk.openPart(path);
  try {
    await pass(() => {
      if (special.data) part.resize(file.bytes);
      for (const [start, end] of data) part.write(bytesOf(slice(content, start, end - start)), start);
      setAttributes(disk, path, part, { ...special, modified, mode: plannedModeOf(plan.spec, file) });
    });
    await PartFile.finish([part], plan.spec.sync ?? true);
  } finally {
    await part.close();
  }
}

/** Lets the special folders' entries change. */
export function unlockFolders({ plan, disk }: JobFiles): void {
  for (const [path, { special }] of plan.extras.folders)
    if ((special?.mode ?? special?.owner) && disk.hasFolder(path)) disk.unlockFolder(path);
}

/** Gives the special folders their attributes. That comes last, because a new entry changes a folder's time. */
export async function finishSpecialFolders({ plan, disk }: JobFiles): Promise<void> {
  for (const [path, { special }] of plan.extras.folders) {
    if (!special) continue;
    disk.assertFolder(path);
    if (folderFaults(disk, path, disk.stat(path)!, special).length === 0) continue;
    const open = disk.openAttributes(path);
    try {
      setAttributes(disk, path, open, special);
    } finally {
      await open.close();
    }
  }
}
