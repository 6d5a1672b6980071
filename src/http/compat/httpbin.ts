import type { IRouter } from 'express';
import { invalidOption } from '../../content/core/options.js';
import type { Engine } from '../../content/engine.js';
import { BINARY } from '../../content/kinds/kind.js';
import { BallastError, quote, within } from '../../errors.js';
import { parseDuration } from '../../units/duration.js';
import { parseSize } from '../../units/size.js';
import type { Query, Req, Res } from '../context.js';
import { sendPlain } from '../response/plain.js';
import { type Range, contentRange, rangeOf } from '../response/ranges.js';
import type { Transfers } from '../transfer/transfers.js';
import { noiseFor } from './noise.js';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz';
const CHUNK_BYTES = 10_240;
const BODILESS = [204, 205, 304];

/** httpbin has no route for what is not a count, so that is a 404 here too. */
function countOf({ params }: Req): number {
  try {
    return parseSize(params.n!);
  } catch (error) {
    if (!(error instanceof BallastError) || error.code !== 'invalid_size') throw error;
    throw new BallastError('not_found', error.message);
  }
}

function chunkBytesOf({ chunk_size }: Query): number {
  return Math.max(1, Number(chunk_size ?? CHUNK_BYTES));
}

/** The rate that spreads some bytes over the query's duration. */
function rateFor(bytes: number, { duration, rate }: Query, defaultSeconds: number): number | undefined {
  if (duration !== undefined && rate !== undefined)
    throw invalidOption('rate: give it or duration, not both.');
  const ms = within('duration', () => parseDuration(duration ?? defaultSeconds, '1d'));
  return ms === 0 ? undefined : (1000 * bytes) / ms;
}

/** httpbin takes one range, and refuses it if it ends past the content. Any other header means the whole. */
function readRange(header: string | undefined, size: number): Range {
  const [, first = '', last = ''] = /^bytes=\s*(\d*)\s*-\s*(\d*)\s*$/i.exec(header ?? '') ?? [];
  if (first === '') return { start: last === '' ? 0 : Math.max(0, size - Number(last)), end: size - 1 };
  return { start: Number(first), end: last === '' ? size - 1 : Number(last) };
}

export function addHttpbin(app: IRouter, engine: Engine, transfers: Transfers): void {
  app.get('/bytes/:n', (req: Req, res: Res) =>
    sendPlain(transfers, res, noiseFor(engine, res, countOf(req), res.locals.query.seed), ['seed']),
  );

  app.get('/stream-bytes/:n', (req: Req, res: Res) => {
    const { query } = res.locals;
    return sendPlain(
      transfers,
      res,
      noiseFor(engine, res, countOf(req), query.seed),
      ['seed', 'chunk_size'],
      { chunked: true, chunkBytes: chunkBytesOf(query) },
    );
  });

  app.get('/range/:n', (req: Req, res: Res) => {
    const { query } = res.locals;
    const size = countOf(req);
    if (size === 0) throw new BallastError('not_found', 'The number of bytes must be 1 or more.');
    const content = engine.open(String(size), { kind: 'pattern', text: ALPHABET });
    const bytesPerSecond = rateFor(size, query, 0);
    const range = readRange(req.headers.range, size);
    res.setHeader('ETag', `range${size}`).setHeader('Accept-Ranges', 'bytes');
    if (range.start > range.end || range.end >= size) {
      return void res
        .status(416)
        .setHeader('Content-Range', `bytes */${size}`)
        .setHeader('Content-Length', 0)
        .end();
    }
    const body = { ...rangeOf(content, range), kind: content.kind, mediaType: BINARY };
    if (query.encoding === 'gzip')
      throw invalidOption('encoding: this route serves ranges, which a compressed response cannot have.');
    res.status(body.size === size ? 200 : 206).setHeader('Content-Range', contentRange(range, size));
    const chunkBytes = query.chunk_size === undefined ? undefined : chunkBytesOf(query);
    return sendPlain(transfers, res, body, ['chunk_size', 'duration'], { bytesPerSecond, chunkBytes });
  });

  app.get('/drip', (_req: Req, res: Res) => {
    const { numbytes = '10', code = '200' } = res.locals.query;
    const size = within('numbytes', () => parseSize(numbytes));
    if (size === 0) throw invalidOption(`numbytes: ${quote(numbytes)} is not 1 or more.`);
    const delivery = { bytesPerSecond: rateFor(size, res.locals.query, 2), startsAtOnce: true };
    const content = engine.open(BODILESS.includes(Number(code)) ? '0' : String(size), {
      kind: 'pattern',
      text: '*',
    });
    return sendPlain(
      transfers,
      res.status(Number(code)),
      { ...content, mediaType: BINARY },
      ['numbytes', 'duration', 'code'],
      delivery,
    );
  });
}
