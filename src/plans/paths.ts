import { BallastError, quote } from '../errors.js';

const MAX_NAME_BYTES = 255;
const MAX_DIRECTORY_BYTES = 1024;
/** Ballast's own files on a volume start with this: unfinished files, and state folders. */
const OWN_PREFIX = '.ballast';

function invalid(text: string, why: string): BallastError {
  return new BallastError('invalid_path', `${quote(text)} ${why}`);
}

function isOwnName(name: string): boolean {
  return name.startsWith('.') && name.toLowerCase().startsWith(OWN_PREFIX);
}

/** Refuses text that cannot be the name of one file or folder. */
export function checkName(name: string): void {
  if (/[/\\]/.test(name))
    throw invalid(name, 'holds a slash or a backslash: only / in directory makes folders.');
  if (/[\p{Cc}\p{Surrogate}]/u.test(name))
    throw invalid(name, 'holds a control character or half a character.');
  if (/^\.{0,2}$/.test(name)) throw invalid(name, 'is not a name, and no path may leave the volume.');
  if (isOwnName(name)) throw invalid(name, `starts with ${OWN_PREFIX}, which is reserved.`);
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

export function joinPath(folder: string, name: string): string {
  return folder === '.' ? name : `${folder}/${name}`;
}

/** The same for all paths that a filesystem which ignores letter case may take for one. */
export function foldCase(path: string): string {
  return path.normalize().toUpperCase();
}
