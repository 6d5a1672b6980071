// The file of `--report`: a check's findings, or the answer key of a table.
import { type FileHandle, open, realpath, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PROBLEMS } from '../api/verdicts.js';
import { existingFolder } from '../config/read-setting.js';
import { BallastError, errnoOf, messageOf, quote, within } from '../errors.js';

/** What each line of a report starts with, and looks like. */
export interface ReportForm {
  start: string;
  line: RegExp;
}

export const FINDINGS: ReportForm = {
  start: '{"path":',
  line: new RegExp(`^\\{"path":".*","problem":"(${PROBLEMS.join('|')})",.*}$`, 's'),
};
export const ANSWER_KEY: ReportForm = {
  start: '{"row":',
  line: /^\{"row":\d+,"line":\d+,"column":".*","defect":"\w+"}$/s,
};

export interface ReportFile {
  /** It is open for appending. */
  fd: number;
  realPath: string;
  close(): Promise<void>;
}

async function isReport(path: string, { start, line: form }: ReportForm): Promise<boolean> {
  const file = await open(path);
  try {
    // Another kind of file may have no line end for gigabytes.
    const { buffer } = await file.read(Buffer.alloc(start.length), 0, start.length, 0);
    if (String(buffer) !== start) return false;
    for await (const line of file.readLines({ start: 0, autoClose: false }))
      if (!form.test(line)) return false;
    return true;
  } finally {
    await file.close();
  }
}

/** Refuses a path whose folder is missing, or that holds anything but an earlier report. */
export async function checkReportPath(path: string, form: ReportForm): Promise<void> {
  within('--report', () => existingFolder(dirname(path)));
  const stats = await stat(path).catch(() => undefined);
  const hasBytes = stats?.isFile() && stats.size > 0;
  if (
    stats?.isBlockDevice() ||
    stats?.isDirectory() ||
    (hasBytes && !(await isReport(path, form).catch(() => false)))
  ) {
    throw new BallastError(
      'file_exists',
      `--report: ${quote(path)} exists, and is not an earlier report. Give another name.`,
    );
  }
}

/** Opens a new report, or empties an earlier one. */
export async function openReport(path: string, form: ReportForm): Promise<ReportFile> {
  await checkReportPath(path, form);
  let file: FileHandle | undefined;
  try {
    const opened = (file = await open(path, 'a'));
    if ((await file.stat()).isFile()) await file.truncate();
    return { fd: file.fd, realPath: await realpath(path).catch(() => path), close: () => opened.close() };
  } catch (error) {
    await file?.close();
    throw errnoOf(error) ? new BallastError('invalid_path', `--report: ${messageOf(error)}.`) : error;
  }
}
