// Conditional requests: RFC 9110, 13.
import type { IncomingHttpHeaders } from 'node:http';
import { BallastError } from '../../errors.js';

export interface Validators {
  etag: string;
  /** In milliseconds since 1970, of a whole second. Without it, conditions on dates are ignored. */
  modifiedMs?: number;
}

const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)';
const TIME = '\\d\\d:\\d\\d:\\d\\d';
/** The three forms of 5.6.7. The last has no zone. */
const HTTP_DATE = new RegExp(
  `^(?:\\w{3}, \\d\\d ${MONTH} \\d{4} ${TIME} GMT|\\w{3,6}day, \\d\\d-${MONTH}-\\d\\d ${TIME} GMT|\\w{3} ${MONTH} [ \\d]\\d ${TIME} \\d{4})$`,
);

/** In milliseconds since 1970. Any other text gives NaN, so a condition with it is ignored. */
function parseHttpDate(text = ''): number {
  return HTTP_DATE.test(text) ? Date.parse(text.endsWith('GMT') ? text : `${text} GMT`) : NaN;
}

/** Whether an If-Match or If-None-Match list names a tag (8.8.3.2). */
function listsTag(header: string, etag: string, comparison: 'strong' | 'weak'): boolean {
  const opaque = (tag: string): string => tag.replace(/^W\//, '');
  const matches = (tag: string): boolean =>
    comparison === 'weak' ? opaque(tag) === opaque(etag) : tag === etag && tag === opaque(tag);
  return header.split(',').some((tag) => tag.trim() === '*' || matches(tag.trim()));
}

/** Refuses a request whose condition fails, and says whether the answer is a 304. The order is that of 13.2.2. */
export function isNotModified(headers: IncomingHttpHeaders, { etag, modifiedMs = NaN }: Validators): boolean {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = headers;
  if (ifMatch !== undefined && !listsTag(ifMatch, etag, 'strong'))
    throw new BallastError(
      'precondition_failed',
      `If-Match does not name this content, whose ETag is ${etag}.`,
    );
  if (ifMatch === undefined && modifiedMs > parseHttpDate(headers['if-unmodified-since']))
    throw new BallastError(
      'precondition_failed',
      'The content was modified after the date in If-Unmodified-Since.',
    );
  return ifNoneMatch === undefined
    ? modifiedMs <= parseHttpDate(headers['if-modified-since'])
    : listsTag(ifNoneMatch, etag, 'weak');
}

/** Whether a Range is to be honoured. If-Range compares strongly (13.1.5). */
export function isRangeCurrent(
  { 'if-range': ifRange }: IncomingHttpHeaders,
  { etag, modifiedMs }: Validators,
): boolean {
  return ifRange === undefined || ifRange === etag || parseHttpDate(String(ifRange)) === modifiedMs;
}
