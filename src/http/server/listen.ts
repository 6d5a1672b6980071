import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TLSSocket } from 'node:tls';
import type { Express } from 'express';
import type { Certificate } from '../../config/config.js';
import { BallastError, messageOf } from '../../errors.js';
import { createApp } from '../app.js';
import type { Context } from '../context.js';
import { MemoryBudget } from '../memory/budget.js';
import { allowHalfOpen, responseOn } from '../node-internals.js';
import { OpenList } from '../open-list.js';
import { cutShort } from '../transfer/faults.js';
import { SendQueues } from '../transfer/sockets.js';
import { Turns } from '../transfer/turns.js';
import { watchDescriptors } from './descriptors.js';
import { watchHalfClose } from './half-close.js';
import { type Http2Front, createHttp2Front } from './http2.js';
import { ListedHeadersResponse } from './listed-headers.js';
import { HEADERS_TIMEOUT_MS, MAX_HEADER_BYTES, refuseMalformed } from './malformed.js';
import { dropStalled } from './stalls.js';

const DRAIN_POLL_MS = 20;
/** Longer than the 60 seconds for which load balancers keep a connection. */
const KEEP_ALIVE_MS = 75_000;

export interface HttpServer {
  port: number;
  /** New connections get this certificate. Open ones go on. */
  useCertificate(certificate: Certificate): void;
  useToken(token: string): void;
  /** Fails readiness, lets open requests end within the drain times, and closes. */
  stop(): Promise<void>;
}

/**
 * Express gives each request and response a new prototype, which throws V8 off its fast paths. Objects that are
 * born with those prototypes are left alone.
 */
function messageClassesFor(app: Express): http.ServerOptions {
  class Request extends http.IncomingMessage {}
  class Response extends ListedHeadersResponse {}
  // Express's prototype takes the place of the class that this one extends.
  Object.defineProperties(
    Response.prototype,
    Object.getOwnPropertyDescriptors(ListedHeadersResponse.prototype),
  );
  app.request = Object.setPrototypeOf(Request.prototype, app.request) as Express['request'];
  app.response = Object.setPrototypeOf(Response.prototype, app.response) as Express['response'];
  return { IncomingMessage: Request, ServerResponse: Response as typeof http.ServerResponse };
}

/** An HTTPS server that hands the connections which agree on HTTP/2 to `front`, and serves the others itself. */
function createTlsServer(
  options: https.ServerOptions,
  front: Http2Front | undefined,
  onHttp1: (socket: Socket) => void,
): https.Server {
  const server = https.createServer({
    ...options,
    allowHalfOpen: true,
    ALPNProtocols: [...(front ? ['h2'] : []), 'http/1.1', 'http/1.0'],
  });
  const [serveHttp1] = server.listeners('secureConnection') as ((socket: TLSSocket) => void)[];
  return server.removeAllListeners('secureConnection').on('secureConnection', (socket: TLSSocket) => {
    if (front && socket.alpnProtocol === 'h2')
      return front.accept(Object.assign(socket, { allowHalfOpen: false }));
    serveHttp1!.call(server, socket);
    onHttp1(socket);
  });
}

export async function listen(parts: Omit<Context, 'phase' | 'turns' | 'open'>): Promise<HttpServer> {
  const memory = new MemoryBudget(parts.config);
  const context: Context = { ...parts, turns: new Turns(), open: new OpenList(), phase: 'serving' };
  const { config, log, open } = context;
  const { host, port, tls, stallTimeoutMs, drainDelayMs, drainTimeoutMs } = config;
  const queues = new SendQueues();
  const app = createApp(context, queues, memory);
  const options: http.ServerOptions = {
    ...messageClassesFor(app),
    // An upload may take any time while it moves. Turning that limit off also clears the one on headers.
    requestTimeout: 0,
    headersTimeout: HEADERS_TIMEOUT_MS,
    keepAliveTimeout: KEEP_ALIVE_MS,
    maxHeaderSize: MAX_HEADER_BYTES,
    // The app refuses it, with a cause.
    requireHostHeader: false,
  };
  // The server's own timeout would set a new timer for each request.
  const onHttp1 = (socket: Socket): void => watchHalfClose(socket.setTimeout(stallTimeoutMs), queues);
  const front = config.http2 ? createHttp2Front(app, KEEP_ALIVE_MS) : undefined;
  const secure = tls && createTlsServer({ ...options, cert: tls.cert, key: tls.key }, front, onHttp1);
  const server = secure ?? http.createServer(options).on('connection', onHttp1);
  allowHalfOpen(server);
  server.on('connection', (socket: Socket) => {
    context.turns.noteAccepted();
    memory.connect(socket, tls !== undefined);
  });
  server
    .on('request', app)
    .on('checkContinue', app)
    .on('checkExpectation', app)
    // A connection with a response may be silent because the server is. `dropStalled` looks after those.
    .on('timeout', (socket: Socket) => responseOn(socket) ?? socket.destroy());
  server.on('clientError', refuseMalformed(context.metrics));
  await once(server.listen({ host, port, backlog: 4096 }), 'listening').catch((error: unknown) => {
    throw new BallastError(
      'invalid_option',
      `HOST and PORT: cannot listen on ${host} port ${port} (${messageOf(error)}).`,
    );
  });
  const stopWatching = dropStalled(open, stallTimeoutMs, queues);
  watchDescriptors(server, config.maxStreams, log);
  // Running out of descriptors can fail one accept, and must not end the process.
  server.on('error', (error) => log.error({ cause: messageOf(error) }, 'a connection was not accepted'));

  return {
    port: (server.address() as AddressInfo).port,
    useCertificate: ({ cert, key }) => secure?.setSecureContext({ cert, key }),
    useToken: (token) => void (config.token = token),
    async stop() {
      context.phase = 'leaving';
      await sleep(drainDelayMs);
      // The port stays open meanwhile, so that probes and scrapes get an answer.
      context.phase = 'draining';
      front?.goAway();
      for (const endMs = performance.now() + drainTimeoutMs; open.size > 0 && performance.now() < endMs;)
        await sleep(DRAIN_POLL_MS);
      stopWatching();
      server.close();
      open.all().forEach(cutShort);
      server.closeAllConnections();
      front?.close();
    },
  };
}
