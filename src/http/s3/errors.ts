// Refusals as S3 writes them.
import { STATUS_CODES } from 'node:http';
import { BallastError, type ErrorCode, quote } from '../../errors.js';
import type { ErrorForm, Query } from '../context.js';
import { DECLARATION, UNWRITABLE, XML_TYPE, element } from './xml.js';

/** The refusals that their status alone does not name. */
const CODES = {
  AuthorizationHeaderMalformed: 'invalid_request',
  InvalidBucketName: 'invalid_request',
  InvalidAccessKeyId: 'forbidden',
  RequestTimeTooSkewed: 'forbidden',
  SignatureDoesNotMatch: 'forbidden',
  NoSuchBucket: 'not_found',
  InvalidPartNumber: 'range_not_satisfiable',
} satisfies Record<string, ErrorCode>;

const BY_STATUS: Record<number, string> = {
  400: 'InvalidArgument',
  403: 'AccessDenied',
  404: 'NoSuchKey',
  416: 'InvalidRange',
  500: 'InternalError',
  503: 'SlowDown',
};

/** Clients add these to any request. */
const COMMON_PARAMETER = /^(x-id|x-amz-.*|AWSAccessKeyId|Signature|Expires)$/i;

export function s3Error(s3Code: keyof typeof CODES, message: string): BallastError {
  return new BallastError(CODES[s3Code], message, { s3Code });
}

/** Any other parameter names a subresource, or an option that would be ignored. */
export function refuseOthers(query: Query, taken: string[]): void {
  const other = Object.keys(query).find((name) => !taken.includes(name) && !COMMON_PARAMETER.test(name));
  if (other === undefined) return;
  throw new BallastError(
    'not_implemented',
    `A bucket here can be listed and read, and has no ${quote(other)}. This request takes: ${taken.join(', ')}.`,
  );
}

export const AS_XML: ErrorForm = {
  mediaType: XML_TYPE,
  textOf({ status, s3Code, detail }) {
    const code = s3Code ?? BY_STATUS[status] ?? (STATUS_CODES[status] ?? 'Error').replace(/\W/g, '');
    const message = String(detail).replace(UNWRITABLE, '?');
    return `${DECLARATION}<Error>${element('Code', String(code))}${element('Message', message)}</Error>`;
  },
};
