// The file of `verify --report`.
import { type FileHandle, open, realpath } from 'node:fs/promises';
import { PROBLEMS } from '../api/verdicts.js';
import { BallastError, errnoOf, messageOf, quote } from '../errors.js';

const LINE_START = '{"path":';
const FINDING = new RegExp(`^\\${LINE_START}".*","problem":"(${PROBLEMS.join('|')})",.*}$`, 's');

export interface ReportFile {
  /** It is open for appending. */
  fd: number;
  realPath: string;
  close(): Promise<void>;
}

async function holdsOnlyFindings(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    // Another kind of file may have no line end for gigabytes.
    const { buffer } = await file.read(Buffer.alloc(LINE_START.length), 0, LINE_START.length, 0);
    if (String(buffer) !== LINE_START) return false;
    for await (const line of file.readLines({ start: 0, autoClose: false }))
      if (!FINDING.test(line)) return false;
    return true;
  } finally {
    await file.close();
  }
}

/** Empties an earlier report, and refuses any other file that holds something. */
async function clear(file: FileHandle, path: string): Promise<void> {
  const stats = await file.stat();
  const hasBytes = stats.isFile() && stats.size > 0;
  if (stats.isBlockDevice() || (hasBytes && !(await holdsOnlyFindings(path)))) {
    throw new BallastError(
      'file_exists',
      `--report: ${quote(path)} exists, and is not an earlier report. Give another name.`,
    );
  }
  if (hasBytes) await file.truncate();
}

export async function openReport(path: string): Promise<ReportFile> {
  let file: FileHandle | undefined;
  try {
    const opened = (file = await open(path, 'a'));
    await clear(file, path);
    return { fd: file.fd, realPath: await realpath(path).catch(() => path), close: () => opened.close() };
  } catch (error) {
    await file?.close();
    throw errnoOf(error) ? new BallastError('invalid_path', `--report: ${messageOf(error)}.`) : error;
  }
}
