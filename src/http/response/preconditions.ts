// Conditional requests: RFC 9110, 13.
import type { IncomingHttpHeaders } from 'node:http';
import { BallastError } from '../../errors.js';

export interface Validators {
  etag: string;
  /** In milliseconds since 1970, of a whole second. Without it, conditions on dates are ignored. */
  modifiedMs?: number;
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
  const dateOf = (name: 'if-modified-since' | 'if-unmodified-since'): number =>
    headers[name] ? Date.parse(headers[name]) : NaN;
  if (ifMatch === undefined && modifiedMs > dateOf('if-unmodified-since'))
    throw new BallastError(
      'precondition_failed',
      'The content was modified after the date in If-Unmodified-Since.',
    );
  return ifNoneMatch === undefined
    ? modifiedMs <= dateOf('if-modified-since')
    : listsTag(ifNoneMatch, etag, 'weak');
}

/** Whether a Range is to be honoured. If-Range compares strongly (13.1.5). */
export function isRangeCurrent(
  { 'if-range': ifRange }: IncomingHttpHeaders,
  { etag, modifiedMs }: Validators,
): boolean {
  return ifRange === undefined || ifRange === etag || Date.parse(String(ifRange)) === modifiedMs;
}
