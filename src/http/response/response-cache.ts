// The quick path for small downloads. A URL's answer never changes, so once the app has given it twice, it is kept and
// sent again without the app. A URL that differs from a kept one only in its seed gets that answer's headers, and
// bytes of its own. Any request that could get another answer is left to the app.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import type { Content, Parameters } from '../../content/engine.js';
import { bytesOf } from '../../content/piece.js';
import { KB } from '../../units/size.js';
import type { Context, Res } from '../context.js';
import { protocolFault } from '../middleware/protocol.js';
import { rawHeaderNamesOf } from '../node-internals.js';
import { splitSeed } from './seeded-url.js';

const MAX_BODY_BYTES = 128 * KB;
/** An answer for a new seed has a buffer of its own, so it is no larger than the smallest chunk of the full path. */
const MAX_RESEEDED_BYTES = 8 * KB;
/** Together they hold up to 16 MB. */
const MAX_RESPONSES = 128;
const MAX_URL_LENGTH = 500;

interface CachedResponse {
  /** Names and values by turns. */
  headers: string[];
  body: Buffer;
  kind: string;
  operation: string;
}

/** What a URL asks for, as the engine takes it. */
interface Spec {
  name: string;
  parameters: Parameters;
}

/** An answer from which those for other seeds are made. */
interface Template extends Spec {
  answer: CachedResponse;
  warning: string | undefined;
}

/** Whether nothing but its URL decides the answer to a request. */
function isPlain(req: IncomingMessage): boolean {
  const { method, httpVersion, headers } = req;
  const condition =
    headers.range ??
    headers.expect ??
    headers['if-match'] ??
    headers['if-none-match'] ??
    headers['if-modified-since'] ??
    headers['if-unmodified-since'];
  return method === 'GET' && httpVersion === '1.1' && condition === undefined && !protocolFault(req);
}

export class ResponseCache {
  private readonly responses = new LRUCache<string, CachedResponse>({ max: MAX_RESPONSES });
  private readonly templates = new LRUCache<string, Template>({ max: MAX_RESPONSES });
  /** Keeping an answer takes time, which a URL that comes only once would lose. */
  private readonly seen = new LRUCache<string, true>({ max: MAX_RESPONSES });
  /** A debug log has a line for each request. */
  private readonly isOn: boolean;

  constructor(private readonly context: Context) {
    this.isOn = !context.log.isLevelEnabled('debug');
  }

  /** Takes note of content that the app has sent. */
  note(res: Res, spec: Spec, content: Content): void {
    const { originalUrl: url } = res.req;
    // The quick path checks no token.
    if (!this.isOn || res.locals.isPrivate || content.size > MAX_BODY_BYTES || res.statusCode !== 200) return;
    if (url.length > MAX_URL_LENGTH) return;
    const pattern = content.size <= MAX_RESEEDED_BYTES ? splitSeed(url)?.pattern : undefined;
    if (!this.seen.get(pattern ?? url)) return void this.seen.set(pattern ?? url, true);
    const isConstant =
      res.getHeader('Content-Length') === content.size &&
      !String(res.getHeader('Cache-Control')).includes('no-store');
    if (!isConstant || this.context.phase !== 'serving' || !isPlain(res.req) || this.responses.get(url))
      return;
    const body = Buffer.allocUnsafeSlow(content.size);
    content.fill(body, 0);
    const headers = rawHeaderNamesOf(res).flatMap((name) => [name, String(res.getHeader(name))]);
    const answer = { headers, body, kind: content.kind, operation: res.locals.operation! };
    this.responses.set(url, answer);
    if (pattern) this.templates.set(pattern, { ...spec, answer, warning: content.warning });
  }

  /** Sends the kept answer to a request, in a stream slot like any other, or else passes the request on to `app`. */
  serve(
    req: IncomingMessage,
    res: ServerResponse,
    app: (req: IncomingMessage, res: ServerResponse) => void,
  ): void {
    const { services, phase } = this.context;
    // A response that waits behind a pipelined one has no socket yet.
    const mayBeQuick = phase === 'serving' && res.socket && isPlain(req);
    const answer = mayBeQuick ? (this.responses.get(req.url!) ?? this.reseed(req.url!)) : undefined;
    if (!answer) return app(req, res);
    const startMs = performance.now();
    services.enterStream().then(
      () => this.send(res, answer, startMs),
      () => app(req, res),
    );
  }

  /** Makes and keeps the answer to a URL that differs from a kept one only in its seed. */
  private reseed(url: string): CachedResponse | undefined {
    const seeded = splitSeed(url);
    const template = seeded && this.templates.get(seeded.pattern);
    if (!template) return undefined;
    const { name, parameters, answer, warning } = template;
    try {
      const content = this.context.engine.open(name, { ...parameters, seed: seeded.seed });
      // With a count of rows, the seed decides the size. It can decide a warning too.
      if (content.size !== answer.body.length || content.warning !== warning) return undefined;
      const headers = [...answer.headers];
      headers[headers.indexOf('ETag') + 1] = `"${content.identity()}"`;
      headers[headers.indexOf('X-Ballast-Seed') + 1] = content.seed;
      const reseeded = { ...answer, headers, body: bytesOf(content) };
      this.responses.set(url, reseeded);
      return reseeded;
    } catch {
      // The app meets the same error, and reports it.
      return undefined;
    }
  }

  private send(
    res: ServerResponse,
    { headers, body, kind, operation }: CachedResponse,
    startMs: number,
  ): void {
    const { services, metrics } = this.context;
    const leave = (): void => void services.leaveStream().catch(() => undefined);
    if (res.destroyed) return leave();
    res.on('close', () => {
      leave();
      metrics.countRequest(operation, 200, (performance.now() - startMs) / 1000);
      if (!res.req.socket.errored) metrics.countBytes('http', kind, body.length);
    });
    res.writeHead(200, headers).end(body);
  }
}
