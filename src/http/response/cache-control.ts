import type { Res } from '../context.js';

export interface Caching {
  /** The next request for the same URL may get another answer, or must reach the server to be timed. */
  isOneOff?: boolean;
  maxAgeSeconds?: number;
  /** The body is test data, which no proxy may compress or convert. */
  isData?: boolean;
}

export function setCacheControl(res: Res, { isOneOff, maxAgeSeconds, isData }: Caching): void {
  const audience = res.locals.isPrivate ? 'private' : maxAgeSeconds !== undefined && 'public';
  const age = maxAgeSeconds === undefined ? '' : `, max-age=${maxAgeSeconds}`;
  const keeping = isOneOff ? 'no-store' : audience ? audience + age : '';
  const separator = keeping && isData ? ', ' : '';
  res.setHeader('Cache-Control', keeping + separator + (isData ? 'no-transform' : ''));
}
