import { writeFileSync } from 'node:fs';
import { BallastError, messageOf } from '../../errors.js';

/** Adds whole lines to a file that is open for appending, and that other threads add to as well. */
export function appendReport(fd: number, lines: string): void {
  try {
    writeFileSync(fd, lines);
  } catch (error) {
    throw new BallastError('volume_unavailable', `The report could not be written (${messageOf(error)}).`);
  }
}
