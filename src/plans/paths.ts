import { realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { BallastError, errnoOf, quote } from '../errors.js';
import { digitsOf } from '../units/digits.js';

export const MAX_NAME_BYTES = 255;
const MAX_DIRECTORY_BYTES = 1024;
/** Ballast's own files on a volume start with this: unfinished files, and state folders. */
const OWN_PREFIX = '.ballast';

function invalid(text: string, why: string): BallastError {
  return new BallastError('invalid_path', `${quote(text)} ${why}`);
}

/** Refuses text that cannot be the name of one file or folder. */
export function checkName(name: string): void {
  if (/[/\\]/.test(name))
    throw invalid(name, 'holds a slash or a backslash: only / in directory makes folders.');
  if (/[\p{Cc}\p{Surrogate}]/u.test(name))
    throw invalid(name, 'holds a control character or half a character.');
  if (/^\.{0,2}$/.test(name)) throw invalid(name, 'is not a name, and no path may leave the volume.');
  if (name.toLowerCase().startsWith(OWN_PREFIX))
    throw invalid(name, `starts with ${OWN_PREFIX}, which is reserved.`);
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw invalid(name, `is longer than ${MAX_NAME_BYTES} bytes.`);
}

/** A directory as a clean path from the volume's root. The root itself is `.`. */
export function cleanDirectory(directory: string): string {
  if (directory.startsWith('/')) throw invalid(directory, "is absolute: give a path from the volume's root.");
  if (Buffer.byteLength(directory) > MAX_DIRECTORY_BYTES) {
    throw invalid(directory, `is longer than ${MAX_DIRECTORY_BYTES} bytes.`);
  }
  const names = directory.split('/').filter((name) => name !== '' && name !== '.');
  names.forEach(checkName);
  return names.join('/') || '.';
}

/** Whether one absolute path is another, or lies under it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function symbolicLinkError(path: string): BallastError {
  return invalid(path, 'is reached by a symbolic link, which could lead out of the volume.');
}

/** Refuses a folder under a volume's real root that is missing, or is reached by a symbolic link. */
export function assertNoSymlinks(folder: string): void {
  if (realpathSync.native(folder) !== folder) throw symbolicLinkError(folder);
}

/** Whether `assertNoSymlinks` would pass a path, and it is a folder. */
export function isUnlinked(folder: string): boolean {
  try {
    // With the closing slash, a file is ENOTDIR.
    return realpathSync.native(folder + sep) === folder;
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errnoOf(error) ?? '')) return false;
    throw error;
  }
}

/** What the names of a job's unfinished files start with. */
export function partPrefix(jobId: string): string {
  return `${OWN_PREFIX}-${jobId}-`;
}

export function partName(jobId: string, index: number): string {
  return `${partPrefix(jobId)}${digitsOf(index)}.part`;
}
