import type { Schemas } from '../../api/schemas.js';
import { invalidOption } from '../../content/options.js';
import { BallastError, quote } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { MANIFEST_TYPES, type ManifestFormat } from '../../plans/manifest.js';
import type { Plan } from '../../plans/plan.js';
import { archiveOf } from '../../sets/archive.js';
import { indexOf, manifestOf, sitemapOf } from '../../sets/listings.js';
import type { Sets } from '../../sets/sets.js';
import type { Context, Handler, Query, Req } from '../context.js';
import { serveContent } from '../delivery/serve-content.js';
import { type Stream, joinedPieces, joinedTexts, serveStream } from '../delivery/serve-stream.js';
import type { Transfers } from '../delivery/transfers.js';
import { baseUrlOf } from '../links.js';

/** The token, and then `.tar`, a path with its leading slash, or nothing. */
export const SET_PATH = /^\/v1\/sets\/([^/]+?)(\.tar|\/.*)?$/;

function notInSet(path: string): BallastError {
  return new BallastError('not_found', `The set has no ${quote(path)}. Its own URL lists what it has.`);
}

function listOf(plan: Plan, folder: string, { format, page }: Query, url: string): Stream {
  if (page !== undefined && format !== 'sitemap') throw invalidOption('page: it goes with format=sitemap.');
  if (format === 'sitemap') {
    const sitemap = sitemapOf(plan, url, page === undefined ? undefined : Number(page));
    return { kind: 'xml', mediaType: 'application/xml', parts: joinedTexts(sitemap) };
  }
  if (format !== undefined) {
    const kind = format as ManifestFormat;
    return { kind, mediaType: MANIFEST_TYPES[kind], parts: joinedTexts(manifestOf(plan, kind, url)) };
  }
  const entries = plan.entriesOf(folder);
  if (!entries) throw notInSet(`${folder}/`);
  return {
    kind: 'html',
    mediaType: 'text/html; charset=utf-8',
    parts: joinedTexts(indexOf(folder, entries)),
  };
}

/** A folder's links are relative, so its address must end in a slash. */
function withSlash({ url, path }: Req): string {
  return `./${path.slice(path.lastIndexOf('/') + 1)}/${url.includes('?') ? url.slice(url.indexOf('?')) : ''}`;
}

export function createSet({ config }: Context, sets: Sets): Handler {
  return async (req, res) => {
    const { token, ...set } = await sets.create(req.body as JobSpec);
    res.json({ url: `${config.basePath}/v1/sets/${token}/`, ...set } satisfies Schemas['DataSet']);
  };
}

export function getSet({ config }: Context, sets: Sets, transfers: Transfers): Handler {
  const { isPrivate } = config;
  return async (req, res) => {
    const [, token = '', rest = ''] = SET_PATH.exec(req.path)!;
    const set = await sets.open(token);
    const { plan, content } = set;
    if (rest === '.tar') {
      const archive = { kind: 'tar', mediaType: 'application/x-tar', parts: joinedPieces(archiveOf(set)) };
      return serveStream(transfers, res, archive, isPrivate);
    }
    const path = decodeURIComponent(rest.slice(1));
    if (rest.endsWith('/')) {
      const list = listOf(
        plan,
        path.slice(0, -1) || '.',
        res.locals.query,
        `${baseUrlOf(req, config)}/v1/sets/${token}/`,
      );
      return serveStream(transfers, res, list, isPrivate);
    }
    const file = plan.fileWith(path);
    if (file) {
      const modifiedMs = file.modified === undefined ? undefined : 1000 * file.modified;
      return serveContent(transfers, res, content.of(file), { isPrivate, modifiedMs });
    }
    if (!plan.entriesOf(path || '.')) throw notInSet(path);
    res.redirect(301, withSlash(req));
  };
}
