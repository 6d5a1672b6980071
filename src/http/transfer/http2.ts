import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse, Http2Session, ServerHttp2Session, ServerHttp2Stream } from 'node:http2';
import { KB } from '../../units/size.js';

/** What a client may send ahead on one stream. A paced upload holds this much, so it is not larger. */
export const STREAM_WINDOW_BYTES = 512 * KB;

/** The stream that carries a response, if it is one of HTTP/2. */
export function streamOf(res: ServerResponse): ServerHttp2Stream | undefined {
  return (res as unknown as Partial<Http2ServerResponse>).stream;
}

const openStreams = new WeakMap<Http2Session, { count: number }>();

/** Counts a connection's open streams. `onIdle` is called whenever the last one has closed. */
export function countStreams(session: ServerHttp2Session, onIdle: () => void): { count: number } {
  const streams = { count: 0 };
  openStreams.set(session, streams);
  session.on('stream', (stream) => {
    streams.count++;
    stream.once('close', () => --streams.count === 0 && onIdle());
  });
  return streams;
}

/** How many streams a stream's connection has, with that one. */
export function streamsBeside({ session }: ServerHttp2Stream): number {
  return Math.max(1, (session && openStreams.get(session)?.count) ?? 1);
}
