import type { Schemas } from '../../api/schemas.js';
import { invalidOption } from '../../content/core/options.js';
import { BallastError, quote } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { MANIFEST_TYPES, type ManifestFormat, isSumFormat } from '../../plans/manifest.js';
import { archiveOf } from '../../sets/archive.js';
import { changesOf, indexOf, manifestOf, sitemapOf } from '../../sets/listings.js';
import { type DataSet, type OnDemand, namesAssets } from '../../sets/sets.js';
import type { Context, Handler, Query, Req, Res } from '../context.js';
import { baseUrlOf } from '../links.js';
import type { Contents } from '../memory/contents.js';
import { guardAssets } from '../middleware/access.js';
import { serveContent } from '../response/serve-content.js';
import { type Stream, joinedPieces, joinedTexts, serveStream } from '../response/serve-stream.js';
import { checkDelivery, fileDeliveryOf, listDeliveryOf } from '../response/set-delivery.js';
import type { Transfers } from '../transfer/transfers.js';

const SETS = '/v1/sets/';
export const SET_PATH = /^\/v1\/sets\/[^/]/;
const TOKEN = /^[^/.]*/;

function notInSet(path: string): BallastError {
  return new BallastError('not_found', `The set has no ${quote(path)}. Its own URL lists what it has.`);
}

/** rclone asks for `./NAME` when a name holds a colon. RFC 3986, 5.2.4, drops such segments. */
function withoutDotSegments(path: string): string {
  if (!path.includes('/.')) return path;
  return path.replace(/\/\.(?=\/)/g, '').replace(/\/\.$/, '/');
}

function listOf(
  set: DataSet,
  folder: string,
  { format, page }: Query,
  url: string,
  onDemand: OnDemand,
): Stream {
  const { plan } = set;
  if (page !== undefined && format !== 'sitemap') throw invalidOption('page: it goes with format=sitemap.');
  if (format === 'sitemap') {
    const sitemap = sitemapOf(plan, url, page === undefined ? undefined : Number(page));
    return { kind: 'xml', mediaType: 'application/xml', parts: joinedTexts(sitemap) };
  }
  if (format === 'changes') {
    if (!plan.spec.changes)
      throw invalidOption('format: this set has no changes. Make one with changes and a generation.');
    return { kind: 'ndjson', mediaType: MANIFEST_TYPES.ndjson, parts: joinedTexts(changesOf(plan)) };
  }
  if (format !== undefined) {
    const chosen = format as ManifestFormat;
    const kind = isSumFormat(chosen) ? 'words' : chosen;
    return {
      kind,
      mediaType: MANIFEST_TYPES[chosen],
      parts: joinedTexts(manifestOf(set, chosen, url, onDemand)),
    };
  }
  if (!plan.folders.has(folder)) throw notInSet(`${folder}/`);
  return {
    kind: 'html',
    mediaType: 'text/html; charset=utf-8',
    parts: joinedTexts(indexOf(plan, folder)),
  };
}

/** A folder's links are relative, so its address must end in a slash. */
function withSlash({ url, path }: Req): string {
  return `./${path.slice(path.lastIndexOf('/') + 1)}/${url.includes('?') ? url.slice(url.indexOf('?')) : ''}`;
}

/** The URL's own options go before the set's. */
function deliverAs({ locals }: Res, options: Query | undefined): void {
  if (options) locals.query = { ...options, ...locals.query };
}

export function createSet({ config }: Context, contents: Contents): Handler {
  return async (req, res) => {
    const spec = req.body as JobSpec;
    if (namesAssets(spec)) guardAssets(config, res);
    checkDelivery(spec);
    const { token, ...set } = await contents.createSet(res, spec);
    res.json({ url: `${config.basePath}/v1/sets/${token}/`, ...set } satisfies Schemas['DataSet']);
  };
}

export function getSet({ config }: Context, contents: Contents, transfers: Transfers): Handler {
  return async (req, res) => {
    const tail = req.path.slice(SETS.length);
    const [token] = TOKEN.exec(tail)!;
    // An extension, a path with its leading slash, or nothing.
    const rest = tail.slice(token.length);
    if (contents.sets.namesAssets(token)) guardAssets(config, res);
    const set = await contents.openSet(res, token);
    const { plan } = set;
    if (rest === '.tar') {
      deliverAs(res, fileDeliveryOf(plan, '/.tar'));
      const archive = {
        kind: 'tar',
        mediaType: 'application/x-tar',
        parts: joinedPieces(archiveOf(set, contents.onDemand(set))),
      };
      return serveStream(transfers, res, archive);
    }
    if (rest.startsWith('.'))
      throw new BallastError(
        'not_found',
        `A set has no ${quote(rest)} form. For one archive, end its URL in .tar.`,
      );
    const inSet = withoutDotSegments(rest.includes('%') ? decodeURIComponent(rest) : rest);
    const path = inSet.slice(1);
    if (inSet.endsWith('/')) {
      const list = listOf(
        set,
        path.slice(0, -1) || '.',
        res.locals.query,
        `${baseUrlOf(req, config)}/v1/sets/${token}/`,
        contents.onDemand(set),
      );
      deliverAs(res, listDeliveryOf(plan, path));
      return serveStream(transfers, res, list);
    }
    const file = plan.fileWith(path);
    if (file) {
      deliverAs(res, fileDeliveryOf(plan, path, file.bytes));
      // RFC 9110, 8.8.2.1: it is never later than the response's own date.
      const nowMs = 1000 * Math.floor(Date.now() / 1000);
      const modifiedMs = file.modified === undefined ? undefined : Math.min(nowMs, 1000 * file.modified);
      if (modifiedMs === nowMs) res.setHeader('Date', new Date(nowMs).toUTCString());
      return serveContent(transfers, res, await contents.openFile(res, set, file), { modifiedMs });
    }
    if (!plan.folders.has(path || '.')) throw notInSet(path);
    res.redirect(301, withSlash(req));
  };
}
