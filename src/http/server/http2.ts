import type { IncomingMessage } from 'node:http';
import * as http2 from 'node:http2';
import type { Socket } from 'node:net';
import express, { type Express } from 'express';
import { MB } from '../../units/size.js';
import { STREAM_WINDOW_BYTES, countStreams } from '../transfer/http2.js';
import { MAX_HEADER_BYTES } from './malformed.js';

const MAX_STREAMS_PER_CONNECTION = 256;
const CONNECTION_WINDOW_BYTES = 16 * MB;
/** Node refuses new streams on a connection that holds more. Its streams' windows together must fit. */
const SESSION_MEGABYTES = 256;

export interface Http2Front {
  /** Serves a connection that has agreed on HTTP/2. */
  accept(socket: Socket): void;
  /** Tells every client to open no more streams on its connection. */
  goAway(): void;
  close(): void;
}

/** Express's methods for requests or responses, on a class of HTTP/2's. Express itself builds them on those of HTTP/1.1. */
function withExpress(prototype: object, ...layers: object[]): object {
  return Object.defineProperties(
    prototype,
    Object.assign({}, ...layers.map(Object.getOwnPropertyDescriptors)) as PropertyDescriptorMap,
  );
}

/** Serves HTTP/2 through the same app. */
export function createHttp2Front(app: Express, idleMs: number): Http2Front {
  class Request extends http2.Http2ServerRequest {}
  class Response extends http2.Http2ServerResponse {
    /** As on HTTP/1.1, so that calls can be chained. */
    override setHeader(name: string, value: number | string | readonly string[]): this {
      super.setHeader(name, value);
      return this;
    }
  }
  const view = Object.create(app, {
    request: { value: withExpress(Request.prototype, express.request, { app, fresh: false }) },
    response: { value: withExpress(Response.prototype, express.response, { app }) },
  }) as { handle(req: unknown, res: unknown): void };
  const handle = (req: http2.Http2ServerRequest, res: http2.Http2ServerResponse): void => {
    (req as unknown as IncomingMessage).headers.host = req.authority;
    view.handle(req, res);
  };
  const sessions = new Set<http2.ServerHttp2Session>();
  const server = http2.createServer(
    {
      Http2ServerRequest: Request,
      Http2ServerResponse: Response as typeof http2.Http2ServerResponse,
      maxSessionMemory: SESSION_MEGABYTES,
      settings: {
        maxConcurrentStreams: MAX_STREAMS_PER_CONNECTION,
        initialWindowSize: STREAM_WINDOW_BYTES,
        maxHeaderListSize: MAX_HEADER_BYTES,
      },
    },
    handle,
  );
  server.on('checkContinue', handle).on('checkExpectation', handle);
  server.on('session', (session) => {
    const streams = countStreams(session, () => idle.refresh());
    sessions.add(session);
    session.setLocalWindowSize(CONNECTION_WINDOW_BYTES);
    // A paused or stalled stream is silent too, and has limits of its own.
    const idle = setTimeout(() => streams.count === 0 && session.destroy(), idleMs).unref();
    session.once('close', () => {
      sessions.delete(session);
      clearTimeout(idle);
    });
  });
  return {
    accept: (socket) => void server.emit('connection', socket),
    goAway: () => sessions.forEach((session) => session.close()),
    close: () => sessions.forEach((session) => session.destroy()),
  };
}
