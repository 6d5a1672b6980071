// Holds a file, a link or a folder to all that a plan states of it besides its bytes.
import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import type { Attributes } from '../plans/extras/entry.js';
import { type PlannedFile, isSymlink } from '../plans/planned-file.js';
import { formatDate } from '../units/date.js';
import type { Disk } from '../volumes/files/disk.js';
import { escapeRawBytes } from '../volumes/files/raw-names.js';
import type { Fault } from './findings.js';
import { ignoresCase } from './letter-case.js';

const FAT_STEP_SECONDS = 2;
/** An attribute's value may have 64 KB. */
const SHOWN_VALUE_BYTES = 64;

function typeOf(stats: Stats): string {
  if (stats.isFile()) return 'file';
  if (stats.isDirectory()) return 'folder';
  if (stats.isSymbolicLink()) return 'symbolic link';
  return stats.isFIFO() ? 'named pipe' : stats.isSocket() ? 'socket' : 'device';
}

export function wrongType(expected: 'file' | 'folder' | 'symbolic link', stats: Stats): Fault | undefined {
  const actual = typeOf(stats);
  return actual === expected ? undefined : { problem: 'wrongType', expected, actual };
}

/** FUSE does not tell its drivers apart. Of the two that disks use, exFAT ignores letter case, and NTFS does not. */
function isOnFat(disk: Disk, path: string): boolean {
  const { type } = disk.mount.identity;
  if (type !== 'fuseblk') return /^(vfat|msdos|exfat)$/.test(type);
  return ignoresCase(disk, dirname(path));
}

/** A time must be one of the planned seconds, or have been rounded up to the next. FAT keeps only every other second. */
export function wrongTime(disk: Disk, path: string, stats: Stats, planned: number[]): Fault | undefined {
  const actual = Math.floor(stats.mtimeMs / 1000);
  if (planned.some((seconds) => actual === seconds || stats.mtimeMs === 1000 * (seconds + 1)))
    return undefined;
  const isNear = planned.some((seconds) => Math.abs(actual - seconds) <= FAT_STEP_SECONDS);
  if (isNear && isOnFat(disk, path)) return undefined;
  return { problem: 'wrongTime', expectedTime: formatDate(planned[0]!), actualTime: formatDate(actual) };
}

function octal(mode: number): string {
  return mode.toString(8).padStart(4, '0');
}

function faultsOfBoth(
  disk: Disk,
  path: string,
  stats: Stats,
  { mode, owner, xattrs = {} }: Attributes,
): Fault[] {
  const faults: Fault[] = [];
  if (mode !== undefined && (stats.mode & 0o7777) !== mode)
    faults.push({ problem: 'wrongMode', expected: octal(mode), actual: octal(stats.mode & 0o7777) });
  if (owner && (owner.uid !== stats.uid || owner.gid !== stats.gid))
    faults.push({
      problem: 'wrongOwner',
      expected: `${owner.uid}:${owner.gid}`,
      actual: `${stats.uid}:${stats.gid}`,
    });
  for (const [xattr, value] of Object.entries(xattrs)) {
    const actual = disk.xattrOf(path, xattr);
    if (actual?.equals(value)) continue;
    faults.push({
      problem: 'wrongXattr',
      xattr,
      expected: value.toString('hex'),
      actual: actual?.toString('hex', 0, SHOWN_VALUE_BYTES),
    });
  }
  return faults;
}

/** A name is split off if it is another file than each of the names before it. So each separate file counts once. */
function splitLink(disk: Disk, path: string, stats: Stats, names: string[]): Fault | undefined {
  const earlier = names
    .slice(0, Math.max(0, names.indexOf(path)))
    .filter((name) => disk.stat(name)?.isFile());
  if (earlier.length === 0 || (stats.nlink > 1 && earlier.some((name) => disk.stat(name)?.ino === stats.ino)))
    return undefined;
  return { problem: 'splitLink', expected: earlier[0] };
}

/** It leaves out the time, which depends on the file's generation. */
export function fileFaults(disk: Disk, file: PlannedFile, stats: Stats, mode: number | undefined): Fault[] {
  const { path, bytes, special = {} } = file;
  const type = wrongType(isSymlink(file) ? 'symbolic link' : 'file', stats);
  if (type) return [type];
  if (isSymlink(file)) {
    const actual = escapeRawBytes(disk.targetOf(path) ?? '');
    return actual === special.target ? [] : [{ problem: 'wrongTarget', expected: special.target, actual }];
  }
  const faults = faultsOfBoth(disk, path, stats, { ...special, mode });
  const split = special.names && splitLink(disk, path, stats, special.names);
  if (split) faults.push(split);
  const bytesOnDisk = 512 * stats.blocks;
  if (special.data && bytesOnDisk > bytes / 2) faults.push({ problem: 'inflated', bytesOnDisk });
  return faults;
}

export function folderFaults(disk: Disk, path: string, stats: Stats, special: Attributes): Fault[] {
  const time = special.modified === undefined ? undefined : wrongTime(disk, path, stats, [special.modified]);
  return [...(time ? [time] : []), ...faultsOfBoth(disk, path, stats, special)];
}
