import { fstatSync } from 'node:fs';
import pino, { type Logger } from 'pino';
import { MB } from '../units/size.js';

export type Log = Logger;

export const LOG_LEVELS = ['silent', 'fatal', 'error', 'warn', 'info', 'debug', 'trace'];

/** Lines are dropped once this much is waiting for a log file that does not take them. */
const MAX_BACKLOG_BYTES = 16 * MB;

/** One JSON object a line, on standard output. If that is a file, no write waits for it, because its disk may hang. */
export function createLog(level: string): Log {
  return pino(
    { level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    fstatSync(1).isFile() ? pino.destination({ sync: false, maxLength: MAX_BACKLOG_BYTES }) : undefined,
  );
}
