// Requests that break HTTP itself. Node would refuse them with a bare status, which names no cause.
import { STATUS_CODES, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { BallastError, quote, toProblem } from '../errors.js';
import type { Metrics } from '../telemetry/metrics.js';
import { KB, sizeLabel } from '../units/size.js';
import type { Handler } from './context.js';

/** A URL can carry a list of authors. */
export const MAX_HEADER_BYTES = 64 * KB;
export const HEADERS_TIMEOUT_MS = 60_000;

type ClientError = Error & { code?: string; reason?: string };

/** Refuses what RFC 9112, 3.2 and RFC 9110, 10.1.1 rule out. */
export const checkProtocol: Handler = ({ httpVersion, headers: { host, expect } }, _res, next) => {
  if (httpVersion !== '1.1') return next();
  if (host === undefined)
    throw new BallastError('invalid_request', 'An HTTP/1.1 request needs a Host header.');
  if (expect === undefined || expect.toLowerCase() === '100-continue') return next();
  throw new BallastError('expectation_failed', `Expect: ${quote(expect)} is not 100-continue.`);
};

function refusalOf({ code = '', reason }: ClientError): BallastError | undefined {
  switch (code) {
    case 'ERR_HTTP_REQUEST_TIMEOUT':
      return new BallastError(
        'request_timeout',
        `The headers took more than ${HEADERS_TIMEOUT_MS / 1000}s to come.`,
      );
    case 'HPE_HEADER_OVERFLOW':
      return new BallastError(
        'headers_too_large',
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
  return (error, socket) => {
    const refusal = refusalOf(error);
    // As in Node's own listener: nothing may be written into the middle of another response.
    const isAnswering = (socket as { _httpMessage?: ServerResponse })._httpMessage?.headersSent;
    if (!refusal || isAnswering || !socket.writable) return void socket.destroy();
    metrics.countRefusal(refusal.code);
    const body = JSON.stringify(toProblem(refusal));
    const head = [
      `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}`,
      'Content-Type: application/problem+json; charset=utf-8',
      `Content-Length: ${Buffer.byteLength(body)}`,
      'Cache-Control: no-store',
      'Connection: close',
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
    socket.destroySoon();
  };
}
