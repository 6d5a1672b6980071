import type { Config } from '../config/config.js';
import type { Handler, Query, Req } from './context.js';

/** The server's address as the caller knows it, with the base path. It has no host if the request names none. */
export function baseUrlOf({ headers, protocol }: Req, { basePath }: Config): string {
  const first = (name: string): string | undefined =>
    (headers[name] as string | undefined)?.split(',')[0]!.trim();
  const host = first('x-forwarded-host') ?? headers.host;
  const url = `${first('x-forwarded-proto') === 'https' ? 'https' : protocol}://${host}`;
  return (host && URL.canParse(url) ? new URL(url).origin : '') + basePath;
}

export function queryText(query: Query): string {
  return Object.entries(query)
    .map(([name, value]) => `${encodeURIComponent(name)}=${encodeURIComponent(value!)}`)
    .join('&');
}

/** Takes the base path off a request that has it, so that a proxy may keep it or strip it. */
export function stripBasePath(basePath: string): Handler {
  return (req, res, next) => {
    const rest = req.url.slice(basePath.length);
    if (!req.url.startsWith(basePath) || !/^($|[/?])/.test(rest)) return next();
    // The page's links are relative, so its address must end in a slash. An S3 client follows no redirect.
    if (rest.startsWith('/')) req.url = rest;
    else if (req.headers.authorization?.startsWith('AWS4-')) req.url = `/${rest}`;
    else return res.redirect(308, `${basePath}/${rest}`);
    next();
  };
}
