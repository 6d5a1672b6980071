// Requests that break HTTP itself. Node would refuse them with a bare status, which names no cause.
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { BallastError, toProblem } from '../../errors.js';
import type { Metrics } from '../../telemetry/metrics.js';
import { KB, sizeLabel } from '../../units/size.js';
import { responseOn } from '../node-internals.js';

/** A URL can carry a list of authors. */
export const MAX_HEADER_BYTES = 64 * KB;
export const HEADERS_TIMEOUT_MS = 60_000;

type ClientError = Error & { code?: string; reason?: string; rawPacket?: Buffer; bytesParsed?: number };

/** How long the end of an over-long line is waited for. */
const LINE_END_MS = 1000;

function refusalOf({ code = '', reason }: ClientError, isInUrl: boolean): BallastError | undefined {
  switch (code) {
    case 'ERR_HTTP_REQUEST_TIMEOUT':
      return new BallastError(
        'request_timeout',
        `The headers took more than ${HEADERS_TIMEOUT_MS / 1000}s to come.`,
      );
    case 'HPE_HEADER_OVERFLOW':
      return new BallastError(
        isInUrl ? 'url_too_long' : 'headers_too_large',
        `The URL and the headers may take up to ${sizeLabel(MAX_HEADER_BYTES)}.`,
      );
    // What follows a space in the URL is taken for the protocol's name.
    case 'HPE_INVALID_CONSTANT':
    case 'HPE_INVALID_URL':
      return new BallastError(
        'invalid_request',
        'The URL holds a space or a character beyond ASCII. Percent-encode it: é is %C3%A9, and curl does that with --url-query text=é.',
      );
    // The client has gone, in the middle of a request.
    case 'HPE_INVALID_EOF_STATE':
      return undefined;
  }
  return code.startsWith('HPE_')
    ? new BallastError('invalid_request', `This is not valid HTTP/1.1 (${reason}).`)
    : undefined;
}

/** A listener for `clientError`. There is no response object then, so it writes to the socket. */
export function refuseMalformed(metrics: Metrics): (error: ClientError, socket: Socket) => void {
  const overflowing = new WeakMap<Socket, NodeJS.Timeout>();
  const refuse = (error: ClientError, socket: Socket, isInUrl = false): void => {
    const refusal = refusalOf(error, isInUrl);
    // As in Node's own listener: nothing may be written into the middle of another response.
    const isAnswering = responseOn(socket)?.headersSent;
    if (!refusal || isAnswering || !socket.writable) return void socket.destroy();
    metrics.countRefusal(refusal.code);
    const body = JSON.stringify(toProblem(refusal));
    const head = [
      `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}`,
      'Content-Type: application/problem+json; charset=utf-8',
      `Content-Length: ${Buffer.byteLength(body)}`,
      'Cache-Control: no-store',
      `Date: ${new Date().toUTCString()}`,
      'Connection: close',
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
    socket.destroySoon();
  };
  return (error, socket) => {
    if (error.code !== 'HPE_HEADER_OVERFLOW') return refuse(error, socket);
    // Node does not say which line was too long. Its end tells, and each further packet comes here until then.
    const rest = error.rawPacket?.toString('latin1', overflowing.has(socket) ? 0 : error.bytesParsed) ?? '\n';
    const lineEnd = rest.indexOf('\n');
    if (lineEnd >= 0) {
      clearTimeout(overflowing.get(socket));
      return refuse(error, socket, /HTTP\/1\.\d\r?$/.test(rest.slice(Math.max(0, lineEnd - 9), lineEnd)));
    }
    if (!overflowing.has(socket)) overflowing.set(socket, setTimeout(refuse, LINE_END_MS, error, socket));
  };
}
