import type { ErrorForm, Res } from '../context.js';
import { awaitsContinue, hasBody } from '../transfer/read-body.js';
import { setCacheControl } from './cache-control.js';

/** A refused upload is read and thrown away for up to this long. */
const DRAIN_MS = 10_000;

/** Those that describe content, and would be wrong on a problem. */
const CONTENT_HEADERS = [
  'ETag',
  'Last-Modified',
  'Content-Length',
  'Content-Encoding',
  'Content-Disposition',
  'Content-Location',
  'X-Ballast-Revision',
  'X-Ballast-Seed',
  'X-Ballast-Warning',
  'x-amz-checksum-crc32',
  'x-amz-checksum-type',
];

const AS_JSON: ErrorForm = { mediaType: 'application/problem+json', textOf: JSON.stringify };

function isUploading(res: Res): boolean {
  const { complete, httpVersionMajor, method } = res.req;
  return httpVersionMajor === 1 && method !== 'HEAD' && hasBody(res) && !complete;
}

/** Sends a short answer, also to a request whose body has not been read. */
export function endEarly(res: Res, text: string, mediaType: string): void {
  res.type(`${mediaType}; charset=utf-8`);
  if (!isUploading(res)) return void res.send(text);

  // Many clients read no answer until they have sent all of their body. Closing first would give them a broken pipe.
  res.setHeader('Content-Length', Buffer.byteLength(text));
  // One that has asked for a 100 (Continue) may send its body without it, or never. So only the server's side is closed.
  if (awaitsContinue(res)) res.setHeader('Connection', 'close').write(text, () => res.req.socket.end());
  else res.write(text);
  const timer = setTimeout(() => res.req.socket.destroySoon(), DRAIN_MS);
  res.locals.lifetime.onEnd(() => clearTimeout(timer));
  res.req.once('end', () => res.end()).resume();
}

/** Answers with an RFC 9457 problem, or what stands for it in the request's protocol. */
export function sendProblem(res: Res, problem: { status: number } & Record<string, unknown>): void {
  if (res.locals.lifetime.isOver) return;
  for (const name of CONTENT_HEADERS) res.removeHeader(name);
  setCacheControl(res.status(problem.status), { isOneOff: true });
  const { textOf, mediaType } = res.locals.errorForm ?? AS_JSON;
  endEarly(res, textOf(problem), mediaType);
}
