// The quick path for small downloads. A URL's answer never changes, so once the app has given it twice, it is kept and
// sent again without the app. Any request that could get another answer is left to the app.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Content } from '../../content/engine.js';
import { RecentCache } from '../../runtime/recent-cache.js';
import { KB } from '../../units/size.js';
import type { Context, Res } from '../context.js';
import { protocolFault } from '../middleware/protocol.js';

const MAX_BODY_BYTES = 128 * KB;
/** Together they hold up to 16 MB. */
const MAX_ANSWERS = 128;

interface Answer {
  /** Names and values by turns. */
  headers: string[];
  body: Buffer;
  kind: string;
  operation: string;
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

export class KeptAnswers {
  private readonly answers = new RecentCache<Answer>(MAX_ANSWERS);
  /** Keeping an answer takes time, which a URL that comes only once would lose. */
  private readonly seen = new RecentCache<true>(MAX_ANSWERS);
  /** A private server checks each request's token, and a debug log has a line for each. */
  private readonly isOn: boolean;

  constructor(private readonly context: Context) {
    this.isOn = !context.config.isPrivate && !context.log.isLevelEnabled('debug');
  }

  /** Takes note of content that the app has sent. */
  note(res: Res, content: Content): void {
    const { originalUrl: url } = res.req;
    if (!this.isOn || content.size > MAX_BODY_BYTES || res.statusCode !== 200) return;
    if (!this.seen.get(url)) return void this.seen.keep(url, true);
    const isConstant =
      res.getHeader('Content-Length') === content.size &&
      !String(res.getHeader('Cache-Control')).includes('no-store');
    if (!isConstant || this.context.phase !== 'serving' || !isPlain(res.req) || this.answers.get(url)) return;
    // Node's types leave out this method, which keeps the names' letter case.
    const names = (res as unknown as { getRawHeaderNames(): string[] }).getRawHeaderNames();
    const body = Buffer.allocUnsafeSlow(content.size);
    content.fill(body, 0);
    const headers = names.flatMap((name) => [name, String(res.getHeader(name))]);
    this.answers.keep(url, { headers, body, kind: content.kind, operation: res.locals.operation! });
  }

  /** Sends the kept answer to a request, in a stream slot like any other, or else passes the request on to `app`. */
  serve(
    req: IncomingMessage,
    res: ServerResponse,
    app: (req: IncomingMessage, res: ServerResponse) => void,
  ): void {
    const { owner, phase } = this.context;
    const answer = this.answers.get(req.url!);
    // A response that waits behind a pipelined one has no socket yet.
    if (!answer || phase !== 'serving' || !res.socket || !isPlain(req)) return app(req, res);
    const startMs = performance.now();
    owner.enterStream().then(
      () => this.send(res, answer, startMs),
      () => app(req, res),
    );
  }

  private send(res: ServerResponse, { headers, body, kind, operation }: Answer, startMs: number): void {
    const { owner, metrics } = this.context;
    const leave = (): void => void owner.leaveStream().catch(() => undefined);
    if (res.destroyed) return leave();
    res.on('close', () => {
      leave();
      metrics.countRequest(operation, 200, (performance.now() - startMs) / 1000);
      if (!res.req.socket.errored) metrics.countBytes('http', kind, body.length);
    });
    res.writeHead(200, headers).end(body);
  }
}
