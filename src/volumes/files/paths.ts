import { sep } from 'node:path';
import { digitsOf } from '../../units/digits.js';

/** Whether one absolute path is another, or lies under it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** What the names of a job's unfinished files start with. */
export function partPrefix(jobId: string): string {
  return `.ballast-${jobId}-`;
}

export function partName(jobId: string, index: number): string {
  return `${partPrefix(jobId)}${digitsOf(index)}.part`;
}

/** What the names of the folders start with in which a job's small files are begun. */
export function stagingPrefix(jobId: string): string {
  return `${partPrefix(jobId)}batch`;
}
