// The changes that keep a file's inode. Each gives the file's new stats, or nothing if another program has changed it meanwhile.
import type { Stats } from 'node:fs';
import { bytesOf, slice } from '../../../content/core/piece.js';
import type { PlannedFile } from '../../../plans/planned-file.js';
import { fileFootprint } from '../../../volumes/capacity/footprint.js';
import { ignoringErrno } from '../../../volumes/failures.js';
import { PartFile } from '../../../volumes/files/part-file.js';
import type { JobFiles } from '../job-files.js';
import { isUnchanged, mark } from '../ownership.js';
import { type WriteGate, kindIndexOf } from '../write-gate.js';
import type { Found } from './steps.js';

async function withOpen(
  { plan }: JobFiles,
  open: PartFile,
  change: () => Stats | undefined | Promise<Stats | undefined>,
): Promise<Stats | undefined> {
  try {
    const stats = await change();
    await PartFile.finish([open], plan.spec.sync ?? true);
    return stats;
  } finally {
    await open.close();
  }
}

export function touch(files: JobFiles, { stats }: Found, next: PlannedFile): Promise<Stats | undefined> {
  const open = files.disk.openAttributes(next.path);
  return withOpen(files, open, () => {
    if (!isUnchanged(stats, open.stat())) return undefined;
    mark(files.record, next, open);
    return open.stat();
  });
}

/** Adds the new bytes in one write, which goes after any other program's. If it fails, the file is put back as it was. */
function writeEnd(
  files: JobFiles,
  open: PartFile,
  { file, stats }: Found,
  next: PlannedFile,
  end: Buffer,
): Stats | undefined {
  if (!isUnchanged(stats, files.disk.stat(next.path))) return undefined;
  try {
    open.write(end, stats.size);
  } catch (error) {
    ignoringErrno(() => {
      const written = Buffer.alloc(end.length + 1);
      const length = open.read(written, stats.size);
      if (!written.subarray(0, length).equals(end.subarray(0, length))) return;
      open.resize(file.bytes);
      mark(files.record, file, open);
    });
    throw error;
  }
  if (open.stat().size !== next.bytes) return undefined;
  mark(files.record, next, open);
  return open.stat();
}

/** `open` is the file, opened at its end. It is closed here. */
export function append(
  files: JobFiles,
  gate: WriteGate,
  open: PartFile,
  found: Found,
  next: PlannedFile,
): Promise<Stats | undefined> {
  return withOpen(files, open, async () => {
    const { filesystem } = files.mount;
    const { size } = found.stats;
    const content = files.content.of(next);
    const end = bytesOf(slice(content, size, next.bytes - size));
    const spentBytes = fileFootprint(filesystem, next.bytes) - fileFootprint(filesystem, size);
    let stats: Stats | undefined;
    await gate.pass(
      kindIndexOf(content),
      end.length,
      spentBytes,
      () => (stats = writeEnd(files, open, found, next, end)),
    );
    return stats;
  });
}
