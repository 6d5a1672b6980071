// AWS Signature Version 4, in the Authorization header or in the query of a presigned URL.
import { createHmac, hash } from 'node:crypto';
import { BallastError } from '../../errors.js';
import type { Query, Req } from '../context.js';
import { isSecret } from '../middleware/access.js';
import { decode } from '../middleware/query.js';
import { s3Error } from './errors.js';

export const ALGORITHM = 'AWS4-HMAC-SHA256';
const MAX_SKEW_MS = 15 * 60_000;
const MAX_EXPIRES_SECONDS = 7 * 86_400;
const TIME = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/;

export interface Signature {
  accessKeyId: string;
  /** The day, the region, the service and `aws4_request`. */
  scope: string[];
  headerNames: string;
  value: string;
  isPresigned: boolean;
}

/** What a request says that it is signed with. Nothing of it has been checked. */
export function signatureOf({ headers: { authorization = '' } }: Req, query: Query): Signature | undefined {
  const isPresigned = query['X-Amz-Algorithm'] === ALGORITHM;
  if (!isPresigned && !authorization.startsWith(ALGORITHM)) return undefined;
  const field = (name: string): string =>
    (isPresigned ? query[`X-Amz-${name}`] : authorization.split(`${name}=`)[1]?.split(',')[0]?.trim()) ?? '';
  const credential = field('Credential').split('/');
  return {
    accessKeyId: credential.slice(0, -4).join('/'),
    scope: credential.slice(-4),
    headerNames: field('SignedHeaders'),
    value: field('Signature'),
    isPresigned,
  };
}

/** Percent-encodes all but the unreserved characters of RFC 3986. */
export function encodeStrictly(text: string): string {
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function canonicalRequest(
  { method, originalUrl, headers }: Req,
  { headerNames, isPresigned }: Signature,
): string {
  const [, path, search] = /^([^?]*)\??(.*)$/s.exec(originalUrl)!;
  const pairs = [...new URLSearchParams(search)]
    .filter(([name]) => name !== 'X-Amz-Signature')
    // A space sorts before every encoded character, so the pairs sort by their names first.
    .map((pair) => pair.map(encodeStrictly).join(' '));
  const valueOf = (name: string): string =>
    String(headers[name] ?? '')
      .trim()
      .replace(/ +/g, ' ');
  return [
    method,
    encodeStrictly(decode(path!)).replaceAll('%2F', '/'),
    pairs.sort().join('&').replaceAll(' ', '='),
    ...headerNames.split(';').map((name) => `${name}:${valueOf(name)}`),
    '',
    headerNames,
    isPresigned ? 'UNSIGNED-PAYLOAD' : valueOf('x-amz-content-sha256') || hash('sha256', ''),
  ].join('\n');
}

function checkTime(time: string, expires: string | undefined): void {
  const ageMs = Date.now() - Date.parse(time.replace(TIME, '$1-$2-$3T$4:$5:$6Z'));
  if (!(ageMs >= -MAX_SKEW_MS) || (expires === undefined && ageMs > MAX_SKEW_MS))
    throw s3Error('RequestTimeTooSkewed', "The request's time is more than 15 minutes from the server's.");
  if (expires === undefined) return;
  if (!/^\d+$/.test(expires) || Number(expires) > MAX_EXPIRES_SECONDS)
    throw new BallastError('invalid_option', `X-Amz-Expires must be at most ${MAX_EXPIRES_SECONDS} seconds.`);
  if (ageMs > 1000 * Number(expires)) throw new BallastError('forbidden', 'Request has expired');
}

/** Refuses a request that was not signed with the secret key, or not lately. */
export function checkSignature(req: Req, query: Query, signature: Signature, secret: string): void {
  const { scope, headerNames, isPresigned } = signature;
  const time = String(isPresigned ? query['X-Amz-Date'] : req.headers['x-amz-date']);
  if (
    !TIME.test(time) ||
    scope[0] !== time.slice(0, 8) ||
    scope[2] !== 's3' ||
    !headerNames.split(';').includes('host')
  ) {
    throw s3Error(
      'AuthorizationHeaderMalformed',
      'A signature needs X-Amz-Date, a credential for that day and for s3, and host among its signed headers.',
    );
  }
  const text = [ALGORITHM, time, scope.join('/'), hash('sha256', canonicalRequest(req, signature))].join(
    '\n',
  );
  const expected = [...scope, text].reduce(
    (key, part) => createHmac('sha256', key).update(part).digest(),
    Buffer.from(`AWS4${secret}`),
  );
  if (!isSecret(signature.value, expected.toString('hex'))) {
    throw s3Error(
      'SignatureDoesNotMatch',
      "The signature is wrong. The secret key is the server's token, and a proxy must pass on the Host and the path as they are.",
    );
  }
  checkTime(time, isPresigned ? (query['X-Amz-Expires'] ?? '') : undefined);
}
