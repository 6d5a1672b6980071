import { randomBytes } from 'node:crypto';
import { sep } from 'node:path';
import { PROCESS_TAG, processTag } from '../../runtime/process-tag.js';
import { digitsOf } from '../../units/digits.js';

/** At the top of a volume, it holds the records of `ballast fill` and the notes of promised space. */
export const OWN_FOLDER = '.ballast';

const TEMPORARY = new RegExp(`^\\.ballast-temp-(${PROCESS_TAG})-`);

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

/** Whether a name is that of any job's unfinished file. */
export function isPartName(name: string): boolean {
  return /^\.ballast-\w+-\w+-\d+\.part$/.test(name);
}

/** The same, or that of a folder of such files. */
export function isUnfinishedName(name: string): boolean {
  return isPartName(name.replace(/-batch(?=\d+\.part$)/, '-'));
}

/** What the names of the folders start with in which a job's small files are begun. */
export function stagingPrefix(jobId: string): string {
  return `${partPrefix(jobId)}batch`;
}

/** A name for what no job's record covers: a trial, or the unfinished file of `generate`. */
export function temporaryName(): string {
  return `.ballast-temp-${processTag()}-${randomBytes(4).toString('hex')}`;
}

/** The tag of the process that made a temporary name. Any other name has none. */
export function makerOf(name: string): string | undefined {
  return TEMPORARY.exec(name)?.[1];
}
