import { randomUUID } from 'node:crypto';
import contentDisposition from 'content-disposition';
import { UNPRINTABLE, codePointName, invalidOption, readText } from '../../content/core/options.js';
import type { Content } from '../../content/recipe.js';
import { within } from '../../errors.js';
import type { Res } from '../context.js';
import type { Delivery, Fault } from '../transfer/delivery.js';
import type { Transfers } from '../transfer/transfers.js';
import { setCacheControl } from './cache-control.js';
import { faultToFire, sendDetour } from './failures.js';
import { deliveryOf } from './options.js';
import { isNotModified, isRangeCurrent } from './preconditions.js';
import { type Range, contentRange, multipart, rangeOf, rangesOf, unsatisfiable } from './ranges.js';
import { setWarning } from './warning.js';

/** Content never changes, so any date in the past serves as its Last-Modified. */
const CONSTANT_MODIFIED_MS = Date.UTC(2020, 0, 1);
/** Types that a browser shows as a document. They get an origin of their own, in which nothing runs. */
const MARKUP = /^(text\/html|application\/xml)/;

export interface Serving {
  /** The content has a seed that was drawn for this response alone. */
  isFresh?: boolean;
  /** The content's own modification time. */
  modifiedMs?: number;
  warning?: string;
  /** In place of the content's own. */
  etag?: string;
  /** Headers that the caller has chosen, which replace the usual ones. */
  headers?: [name: string, value: string][];
  /** HEAD takes a range too. */
  hasRangedHead?: boolean;
}

function dispositionOf(filename: string): string {
  return within('filename', () => {
    const control = UNPRINTABLE.exec(readText(filename, 255))?.[0];
    if (control)
      throw invalidOption(`it holds ${codePointName(control)}, a line break or other control character.`);
    if (/[/\\]/.test(filename)) throw invalidOption('it holds a slash: give a name without a folder.');
    return contentDisposition(filename, { fallback: filename.replace(/[^\x20-\x7e]/gu, '_') });
  });
}

/** A request that starts at `faultAt` skips the fault, so that a download can resume. */
function faultWithin(fault: Fault | undefined, range: Range | undefined): Fault | undefined {
  if (!fault || !range || fault.at < range.start || fault.at > range.end) return undefined;
  const { start } = range;
  return fault.at === start && start > 0 && fault.type !== 'corrupt'
    ? undefined
    : { ...fault, at: fault.at - start };
}

function sendRanges(
  transfers: Transfers,
  res: Res,
  content: Content,
  ranges: Range[],
  delivery: Delivery,
): Promise<void> {
  const [first] = ranges;
  if (!first) {
    res.setHeader('Content-Range', `bytes */${content.size}`);
    throw unsatisfiable(content.size);
  }
  res.status(206);
  if (ranges.length === 1) {
    res.setHeader('Content-Range', contentRange(first, content.size));
    return transfers.send(res, rangeOf(content, first), content.kind, delivery);
  }
  const boundary = randomUUID();
  res.setHeader('Content-Type', `multipart/byteranges; boundary=${boundary}`);
  const parts = multipart(content, content.mediaType, ranges, boundary);
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  return transfers.sendParts(res, parts, content.kind, delivery, size);
}

/** Sends content as a download: with its validators, the ranges that were asked for, and the query's delivery options. */
export async function serveContent(
  transfers: Transfers,
  res: Res,
  content: Content,
  serving: Serving,
): Promise<void> {
  const { query } = res.locals;
  const { method, headers } = res.req;
  const options = deliveryOf(query, 'content', content.size);
  const disposition = query.filename === undefined ? undefined : dispositionOf(query.filename);
  // Most requests have neither, and each `await` costs a small response time.
  if ((options.redirect ?? options.status) && (await sendDetour(transfers, res, options))) return;

  const hasMaxAge = options.maxAgeSeconds !== undefined;
  const isKept = hasMaxAge && !options.isShaped && !serving.isFresh;
  // The compressed bytes may differ with Node's version, so their tag is weak.
  const etag = serving.etag ?? (options.gzip ? `W/"${content.identity()}-gzip"` : `"${content.identity()}"`);
  // With a Last-Modified, caches would keep a response by their own guess, so only maxAge adds one.
  const validators = { etag, modifiedMs: serving.modifiedMs ?? (isKept ? CONSTANT_MODIFIED_MS : undefined) };
  res.setHeader('ETag', etag);
  res.setHeader('X-Ballast-Seed', encodeURIComponent(content.seed));
  res.setHeader('X-Ballast-Revision', content.revision);
  const { isShaped, maxAgeSeconds } = options;
  setCacheControl(res, { isOneOff: isShaped || serving.isFresh, maxAgeSeconds, isData: true });
  if (validators.modifiedMs !== undefined)
    res.setHeader('Last-Modified', new Date(validators.modifiedMs).toUTCString());
  if (isNotModified(headers, validators)) return void res.status(304).end();

  const takesRanges = !serving.isFresh && !options.gzip;
  res.setHeader('Content-Type', content.mediaType);
  res.setHeader('Accept-Ranges', takesRanges ? 'bytes' : 'none');
  for (const [name, value] of serving.headers ?? []) res.setHeader(name, value);
  if (MARKUP.test(content.mediaType) || serving.headers?.length)
    res.setHeader('Content-Security-Policy', "sandbox; default-src 'none'");
  if (disposition) res.setHeader('Content-Disposition', disposition);
  const unkept =
    hasMaxAge && !isKept
      ? 'maxAge has no effect: a paced, delayed, failing or freshly seeded response is never kept.'
      : undefined;
  setWarning(res, content.warning, serving.warning, unkept);
  // RFC 9110, 14.2: only GET has ranges.
  const ranges =
    takesRanges && (method === 'GET' || serving.hasRangedHead) && isRangeCurrent(headers, validators)
      ? rangesOf(headers.range, content.size)
      : undefined;
  // A fault needs one run of bytes to have its place in, so with several ranges it gets the whole content.
  const fault =
    options.fault &&
    (await faultToFire(
      transfers,
      res,
      options,
      ranges && ranges.length < 2 ? faultWithin(options.fault, ranges[0]) : options.fault,
    ));
  const delivery = fault === options.fault ? options : { ...options, fault };
  if (!ranges || (fault && ranges.length > 1))
    return await transfers.send(res, content, content.kind, delivery);
  await sendRanges(transfers, res, content, ranges, delivery);
}
