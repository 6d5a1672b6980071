import { resolve } from 'node:path';
import { answerKeyLines } from '../content/answer-key.js';
import type { BadRow } from '../content/core/maker.js';
import { BallastError } from '../errors.js';
import { appendReport } from '../volumes/files/report.js';
import { ANSWER_KEY, checkReportPath, openReport } from './report-file.js';

/** Runs `writeTable`, and then writes the table's answer key. An earlier key is replaced only once the table has been. */
export async function withAnswerKey<T>(
  path: string,
  tablePath: string,
  badRows: Iterable<BadRow>,
  writeTable: () => Promise<T>,
): Promise<T> {
  if (resolve(path) === resolve(tablePath))
    throw new BallastError('invalid_option', '--report: give another name than that of the table.');
  await checkReportPath(path, ANSWER_KEY);
  const result = await writeTable();
  const file = await openReport(path, ANSWER_KEY);
  try {
    appendReport(file.fd, [...answerKeyLines(badRows)].join(''));
  } finally {
    await file.close();
  }
  return result;
}
