import { hash, timingSafeEqual } from 'node:crypto';
import { type Config, isLoopback } from '../../config/config.js';
import { BallastError } from '../../errors.js';
import type { Handler, Req, Res } from '../context.js';

const GUARDED = /^\/v1\/(jobs|volumes|assets)(\/|$)/i;
const OPERATIONS = /^\/(healthz|readyz|metrics|openapi\.(yaml|json)|docs|static\/.*)?\/?$/i;

const EXPOSED =
  'Accept-Ranges, Content-Disposition, Content-Location, Content-Range, ETag, Retry-After, Server-Timing, X-Ballast-Revision, X-Ballast-Seed, X-Ballast-Warning';

function checkToken(req: Req, res: Res, tokenHash: Buffer): void {
  const given = /^Bearer +(\S+) *$/i.exec(req.headers.authorization ?? '')?.[1];
  // Hashes have one length, so the comparison tells nothing about the token's.
  if (given !== undefined && timingSafeEqual(hash('sha256', given, 'buffer'), tokenHash)) return;
  res.setHeader('WWW-Authenticate', 'Bearer');
  const fault = given === undefined ? 'This route needs a token' : 'The token is wrong';
  throw new BallastError(
    'unauthorized',
    `${fault}: send the server's BALLAST_TOKEN as "Authorization: Bearer ...".`,
  );
}

/**
 * Without a token: why a request does not count as local, if it does not. Host is checked against DNS rebinding,
 * and Origin against other pages in the user's browser.
 */
export function whyNotLocal(req: Req, boundHost: string): string | undefined {
  const { host = '', origin } = req.headers;
  if (!isLoopback(boundHost)) return 'because the server listens beyond loopback and has no token';
  if (!isLoopback(host.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1')))
    return 'for a Host that is not a loopback name';
  return origin === undefined || origin === `${req.protocol}://${host}`
    ? undefined
    : 'for pages of another origin';
}

function checkLocal(req: Req, boundHost: string): void {
  const why = whyNotLocal(req, boundHost);
  if (why === undefined) return;
  throw new BallastError(
    'forbidden',
    `This route is off ${why}. To turn it on, set BALLAST_TOKEN on the server and send it as a bearer token.`,
  );
}

/** Returns true if the request was a preflight, which has then been answered. */
function allowOtherOrigins(req: Req, res: Res): boolean {
  res.setHeader('Access-Control-Allow-Origin', '*');
  res.setHeader('Access-Control-Expose-Headers', EXPOSED);
  res.setHeader('Timing-Allow-Origin', '*');
  if (req.method !== 'OPTIONS') return false;
  res.setHeader('Access-Control-Allow-Methods', 'GET, HEAD, POST, PUT, PATCH, DELETE');
  res.setHeader('Access-Control-Allow-Headers', req.headers['access-control-request-headers'] ?? '*');
  res.setHeader('Access-Control-Max-Age', '7200');
  res.status(204).end();
  return true;
}

/** Guards jobs, volumes and assets. Content is open to all origins, or guarded too on a private server. */
export function access({ token, host, isPrivate }: Config): Handler {
  const tokenHash = token === undefined ? undefined : hash('sha256', token, 'buffer');
  return (req, res, next) => {
    const { path } = req;
    if (OPERATIONS.test(path)) return next();
    if (isPrivate || GUARDED.test(path)) {
      if (tokenHash) checkToken(req, res, tokenHash);
      else checkLocal(req, host);
    } else if (allowOtherOrigins(req, res)) return;
    next();
  };
}
