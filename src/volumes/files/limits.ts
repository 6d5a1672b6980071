// Refuses, before anything is written, the sizes and names that a filesystem would refuse halfway through a job.
import { BallastError, errnoOf, quote } from '../../errors.js';
import { ignoringErrno } from '../failures.js';
import type { Mount } from '../mounts/inspect.js';
import type { Disk } from './disk.js';
import { temporaryName } from './paths.js';

/** Names that every filesystem takes. */
const PLAIN_NAME = /^(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))[\w.-]{0,99}[\w-]$/i;
/** These say that the volume has a problem, and nothing about a name. */
const VOLUME_ERRNOS = ['ENOSPC', 'EDQUOT', 'EROFS'];

export function assertFileSize({ volume, filesystem }: Mount, bytes: number): void {
  const limit = filesystem.traits?.maxFile;
  if (!limit || bytes <= limit.bytes) return;
  throw new BallastError(
    'size_out_of_range',
    `A file of ${bytes} bytes cannot be written to ${volume}: ${limit.setBy} is ${limit.bytes} bytes.`,
    { nearestBytes: limit.bytes },
  );
}

export function assertNaming({ volume, filesystem }: Mount, replaces: boolean): void {
  const naming = filesystem.traits?.naming ?? 'rename';
  if (naming === 'rename' || (naming === 'link' && !replaces)) return;
  throw new BallastError(
    'invalid_path',
    `The filesystem of ${volume} cannot ${naming === 'link' ? 'rename a file' : 'rename or link a file'}, and Ballast names a file only once it is whole. ` +
      'Write to another volume and copy from there, or copy from a data set.',
  );
}

/** Tries each unusual name in a temporary folder under `folder`. */
export function assertNames(disk: Disk, folder: string, names: string[]): void {
  const unusual = [...new Set(names)].filter((name) => !PLAIN_NAME.test(name));
  if (unusual.length === 0 || disk.mount.filesystem.traits?.takesAnyName) return;
  const trial = `${folder}/${temporaryName()}`;
  disk.makeFolder(trial);
  try {
    for (const name of unusual) {
      try {
        disk.makeFolder(`${trial}/${name}`);
      } catch (error) {
        if (VOLUME_ERRNOS.includes(errnoOf(error) ?? '')) throw error;
        throw new BallastError(
          'invalid_path',
          `The filesystem of ${disk.mount.volume} does not take the name ${quote(name)}. Letters, digits, - and _ work everywhere.`,
        );
      }
      disk.removeFolderIfEmpty(`${trial}/${name}`);
    }
  } finally {
    disk.removeFolderIfEmpty(trial);
  }
}

/**
 * Tries paths together, in a temporary folder under `folder`, and gives the first that the filesystem does not keep as it
 * is. It may refuse a name, change it, or take it for another.
 */
export function firstUnfitPath(disk: Disk, folder: string, paths: string[]): string | undefined {
  const trial = `${folder}/${temporaryName()}`;
  const made = new Set([trial]);
  const keeps = (parent: string, name: string): boolean => {
    if (made.has(`${parent}/${name}`)) return true;
    try {
      if (disk.stat(`${parent}/${name}`)) return false;
      made.add(`${parent}/${name}`);
      disk.makeFolder(`${parent}/${name}`);
    } catch (error) {
      if (VOLUME_ERRNOS.includes(errnoOf(error) ?? '')) throw error;
      return false;
    }
    return [...disk.list(parent)].includes(name);
  };
  disk.makeFolder(trial);
  try {
    return paths.find((path) => {
      const names = path.split('/').filter((name) => name !== '');
      return !names.every((name, i) => keeps([trial, ...names.slice(0, i)].join('/'), name));
    });
  } finally {
    for (const path of [...made].reverse()) ignoringErrno(() => disk.removeFolderIfEmpty(path));
  }
}
