import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Express } from 'express';
import { BallastError, messageOf } from '../errors.js';
import { createApp } from './app.js';
import type { Context } from './context.js';
import { HEADERS_TIMEOUT_MS, MAX_HEADER_BYTES, refuseMalformed } from './malformed.js';

const DRAIN_POLL_MS = 20;

export interface HttpServer {
  port: number;
  /** Fails readiness, lets open requests end within the drain times, and closes. */
  stop(): Promise<void>;
}

/**
 * Express gives each request and response a new prototype, which throws V8 off its fast paths. Objects that are
 * born with those prototypes are left alone.
 */
function messageClassesFor(app: Express): http.ServerOptions {
  class Request extends http.IncomingMessage {}
  class Response extends http.ServerResponse {}
  app.request = Object.setPrototypeOf(Request.prototype, app.request) as Express['request'];
  app.response = Object.setPrototypeOf(Response.prototype, app.response) as Express['response'];
  return { IncomingMessage: Request, ServerResponse: Response as typeof http.ServerResponse };
}

export async function listen(parts: Omit<Context, 'phase'>): Promise<HttpServer> {
  const context: Context = { ...parts, phase: 'serving' };
  const { host, port, tls, stallTimeoutMs, drainDelayMs, drainTimeoutMs } = context.config;
  const app = createApp(context);
  const options: http.ServerOptions = {
    ...messageClassesFor(app),
    // An upload may take any time while it moves. Turning that limit off also clears the one on headers.
    requestTimeout: 0,
    headersTimeout: HEADERS_TIMEOUT_MS,
    // Longer than the 60 seconds for which load balancers keep a connection.
    keepAliveTimeout: 75_000,
    maxHeaderSize: MAX_HEADER_BYTES,
    // The app refuses it, with a cause.
    requireHostHeader: false,
  };
  let open = 0;
  const ended = (): void => void open--;
  const handle = (req: http.IncomingMessage, res: http.ServerResponse): void => {
    // A response that waits behind a pipelined one has no socket yet, and may never close.
    if (res.socket) {
      open++;
      res.once('close', ended);
    }
    app(req, res);
  };
  const server = tls
    ? https.createServer({ ...options, ...tls }, handle)
    : http.createServer(options, handle);
  server.on('checkContinue', handle).on('checkExpectation', handle).setTimeout(stallTimeoutMs);
  server.on('clientError', refuseMalformed(context.metrics));
  await once(server.listen({ host, port, backlog: 4096 }), 'listening').catch((error: unknown) => {
    throw new BallastError(
      'invalid_option',
      `HOST and PORT: cannot listen on ${host} port ${port} (${messageOf(error)}).`,
    );
  });
  // Running out of descriptors fails one accept, and must not end the process.
  server.on('error', (error) =>
    context.log.error({ cause: messageOf(error) }, 'a connection was not accepted'),
  );

  return {
    port: (server.address() as AddressInfo).port,
    async stop() {
      context.phase = 'leaving';
      await sleep(drainDelayMs);
      // The port stays open meanwhile, so that probes and scrapes get an answer.
      context.phase = 'draining';
      for (const endMs = performance.now() + drainTimeoutMs; open > 0 && performance.now() < endMs;) {
        await sleep(DRAIN_POLL_MS);
      }
      server.close();
      server.closeAllConnections();
    },
  };
}
