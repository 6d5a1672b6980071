import { randomUUID } from 'node:crypto';
import { type Content, FRESH_SEED, withFreshSeed } from '../../content/engine.js';
import type { Piece } from '../../content/piece.js';
import { misnamedWarning } from '../../content/registry.js';
import { BallastError } from '../../errors.js';
import type { Context, Handler, Req, Res } from '../context.js';
import type { Fault } from '../transfer/faults.js';
import {
  type Range,
  contentRange,
  listsTag,
  multipart,
  rangeOf,
  rangesOf,
  unsatisfiable,
} from '../transfer/ranges.js';
import type { Transfers } from '../transfer/transfers.js';
import { setWarning } from '../warning.js';
import { deliveryOf, dispositionOf, parametersOf } from './spec.js';

/** Types that a browser shows as a document. They get an origin of their own, in which nothing runs. */
const MARKUP = /^(text\/html|application\/xml)/;

/** The ranges to send, if not the whole. RFC 9110, 14.2: only GET has them. 13.1.5: If-Range compares strongly. */
function requestedRanges({ method, headers }: Req, etag: string, size: number): Range[] | undefined {
  const isCurrent = (headers['if-range'] ?? etag) === etag;
  return method === 'GET' && isCurrent ? rangesOf(headers.range, size) : undefined;
}

/** A response that resumes exactly where a fault cut the last one is past that cut. */
function faultWithin(fault: Fault | undefined, { start, end }: Range): Fault | undefined {
  if (!fault || fault.at < start || fault.at > end) return undefined;
  return fault.at === start && start > 0 && fault.type !== 'corrupt'
    ? undefined
    : { ...fault, at: fault.at - start };
}

/** Sets the status and the headers of a partial response, and gives its body. */
function partOf(res: Res, content: Content, ranges: Range[]): Piece {
  const [first] = ranges;
  if (!first) {
    res.setHeader('Content-Range', `bytes */${content.size}`);
    throw unsatisfiable(content.size);
  }
  res.status(206);
  if (ranges.length === 1) {
    res.setHeader('Content-Range', contentRange(first, content.size));
    return rangeOf(content, first);
  }
  const boundary = randomUUID();
  res.setHeader('Content-Type', `multipart/byteranges; boundary=${boundary}`);
  return multipart(content, content.mediaType, ranges, boundary);
}

function repeatUrl(req: Req, res: Res, seed: string): string {
  const pairs = Object.entries({ ...res.locals.query, seed }).map(
    ([name, value]) => `${name}=${encodeURIComponent(value)}`,
  );
  return `/v1/content/${encodeURIComponent(req.params.name!)}?${pairs.join('&')}`;
}

export function getContent({ engine, config }: Context, transfers: Transfers): Handler {
  const cacheControl = config.isPrivate ? 'private, no-transform' : 'no-transform';
  return (req, res) => {
    const { query } = res.locals;
    const isFresh = query.seed === FRESH_SEED;
    const content = engine.open(req.params.name!, parametersOf(withFreshSeed(query)));
    const delivery = deliveryOf(query, content.size);
    const disposition = query.filename === undefined ? undefined : dispositionOf(query.filename);
    const etag = `"${content.identity()}"`;
    res.setHeader('ETag', etag);
    res.setHeader('X-Ballast-Seed', encodeURIComponent(content.seed));
    res.setHeader('X-Ballast-Revision', content.revision);
    res.setHeader('Cache-Control', isFresh ? 'no-store, no-transform' : cacheControl);
    if (isFresh) res.setHeader('Content-Location', repeatUrl(req, res, content.seed));

    // The order of the preconditions is that of RFC 9110, 13.2.2.
    const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = req.headers;
    if (ifMatch !== undefined && !listsTag(ifMatch, etag, 'strong')) {
      throw new BallastError(
        'precondition_failed',
        `If-Match does not name this content, whose ETag is ${etag}.`,
      );
    }
    if (ifNoneMatch !== undefined && listsTag(ifNoneMatch, etag, 'weak')) return void res.status(304).end();

    res.setHeader('Content-Type', content.mediaType);
    if (MARKUP.test(content.mediaType))
      res.setHeader('Content-Security-Policy', "sandbox; default-src 'none'");
    res.setHeader('Accept-Ranges', isFresh ? 'none' : 'bytes');
    if (disposition) res.setHeader('Content-Disposition', disposition);
    const isKindGuessed = query.filename !== undefined && query.kind === undefined;
    const misnamed = isKindGuessed
      ? misnamedWarning(query.filename!, content.kind, (kind) => `add kind=${kind}`)
      : undefined;
    setWarning(res, content.warning, misnamed);
    let ranges = isFresh ? undefined : requestedRanges(req, etag, content.size);
    // A fault needs one run of bytes to have its place in.
    if (delivery.fault && ranges && ranges.length > 1) ranges = undefined;
    const body = ranges ? partOf(res, content, ranges) : content;
    if (ranges) delivery.fault = faultWithin(delivery.fault, ranges[0]!);
    if (delivery.fault) res.setHeader('Cache-Control', 'no-store, no-transform');
    return transfers.send(res, body, content.kind, delivery);
  };
}
