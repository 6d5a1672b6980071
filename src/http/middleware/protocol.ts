import type { IncomingMessage } from 'node:http';
import { BallastError, quote } from '../../errors.js';
import type { Handler } from '../context.js';

/** A host and a port as RFC 3986, 3.2.2 has them. */
const HOST = /^(\[[\w:.%-]+\]|[\w.~%!$&'()*+;=-]*)(:\d*)?$/;

/** What RFC 9112, 3.2 and RFC 9110, 10.1.1 rule out in a request, if anything. */
export function protocolFault({
  httpVersion,
  rawHeaders,
  headers: { host, expect },
}: IncomingMessage): BallastError | undefined {
  let hosts = 0;
  for (let i = 0; i < rawHeaders.length; i += 2)
    if (rawHeaders[i]!.length === 4 && rawHeaders[i]!.toLowerCase() === 'host') hosts++;
  if (hosts > 1) return new BallastError('invalid_request', 'A request may have only one Host header.');
  if (host !== undefined && !HOST.test(host))
    return new BallastError('invalid_request', `Host: ${quote(host)} is not a host and a port.`);
  if (httpVersion === '1.0') return undefined;
  if (host === undefined)
    return new BallastError('invalid_request', 'An HTTP/1.1 request needs a Host header.');
  if (expect === undefined || expect.toLowerCase() === '100-continue') return undefined;
  return new BallastError('expectation_failed', `Expect: ${quote(expect)} is not 100-continue.`);
}

export const checkProtocol: Handler = (req, _res, next) => next(protocolFault(req));
