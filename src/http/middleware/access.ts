import { hash, timingSafeEqual } from 'node:crypto';
import type { Config } from '../../config/config.js';
import { BallastError } from '../../errors.js';
import type { Handler, Req, Res } from '../context.js';

export const GUARDED = /^\/v1\/(jobs|volumes|assets)(\/|$)/i;
export const OPERATIONS = /^\/(healthz|readyz|metrics|openapi\.(yaml|json)|docs|static\/.*)?\/?$/i;

const EXPOSED =
  'Accept-Ranges, Content-Disposition, Content-Location, Content-Range, ETag, Retry-After, Server-Timing, X-Ballast-Revision, X-Ballast-Seed, X-Ballast-Warning';

const CORS_HEADERS = Object.entries({
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Expose-Headers': EXPOSED,
  'Timing-Allow-Origin': '*',
});

/** Hashes have one length, so the comparison tells nothing about the secret's. */
export function isSecret(given: string, secret: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', secret, 'buffer'));
}

export function hasToken({ token }: Config, { headers }: Res['req']): boolean {
  const given = /^Bearer +(\S+) *$/i.exec(headers.authorization ?? '')?.[1];
  return token !== undefined && given !== undefined && isSecret(given, token);
}

/** Refuses a request without the token. The answer to one with it is for no shared cache. */
function requireToken(config: Config, res: Res, subject: string): void {
  res.locals.isPrivate = true;
  if (hasToken(config, res.req)) return;
  if (config.token === undefined) {
    throw new BallastError(
      'forbidden',
      `${subject} needs a token, and the server could not keep one. Its log says why. Mend that, or set BALLAST_TOKEN.`,
    );
  }
  res.setHeader('WWW-Authenticate', 'Bearer');
  const fault = res.req.headers.authorization ? 'The token is wrong' : `${subject} needs the token`;
  throw new BallastError(
    'unauthorized',
    `${fault}. Send it as "Authorization: Bearer ...". It is the server's BALLAST_TOKEN, or else in the file "token" in its state folder.`,
  );
}

export function refuseOtherOrigins(res: Res): void {
  for (const [name] of CORS_HEADERS) res.removeHeader(name);
  res.setHeader('Cross-Origin-Resource-Policy', 'same-origin');
}

/** Call this for a request that names an asset, before the name is looked up, so that a stranger learns nothing. */
export function guardAssets(config: Config, res: Res): void {
  if (config.hasPublicAssets) return;
  refuseOtherOrigins(res);
  requireToken(config, res, 'A template, or a word list other than english and lorem,');
}

/** Returns true if the request was a preflight, which has then been answered. */
export function allowOtherOrigins(req: Req, res: Res): boolean {
  for (const [name, value] of CORS_HEADERS) res.setHeader(name, value);
  if (req.method !== 'OPTIONS') return false;
  res.setHeader('Access-Control-Allow-Methods', 'GET, HEAD, POST, PUT, PATCH, DELETE');
  res.setHeader('Access-Control-Allow-Headers', req.headers['access-control-request-headers'] ?? '*');
  res.setHeader('Access-Control-Max-Age', '7200');
  res.status(204).end();
  return true;
}

/** Guards jobs, volumes and assets. Content is open to all origins, or guarded too on a private server. */
export function access(config: Config): Handler {
  return (req, res, next) => {
    const { path } = req;
    if (OPERATIONS.test(path)) return next();
    if (config.isPrivate || GUARDED.test(path)) requireToken(config, res, 'This route');
    else if (allowOtherOrigins(req, res)) return;
    next();
  };
}
