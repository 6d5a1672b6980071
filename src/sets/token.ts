// A token is "1", for its format, and then base64url of: a CRC-32 of the rest, and raw deflate of the JSON
// [spec, assets]. Tokens are handed out, so every later release must read this format.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { BallastError } from '../errors.js';
import type { JobSpec } from '../plans/job-spec.js';
import type { AssetHashes } from '../plans/plan-content.js';
import { KB } from '../units/size.js';

const FORMAT = '1';
/** It keeps a usual file's URL within the 2,048 characters that a sitemap allows. */
const MAX_TOKEN_LENGTH = 1800;
const MAX_JSON_BYTES = 32 * KB;
const CRC_BYTES = 4;

export function invalidToken(why: string): BallastError {
  return new BallastError('invalid_token', `The set's token ${why}`);
}

export function encodeToken(spec: JobSpec, assets: AssetHashes): string {
  const json = Buffer.from(JSON.stringify([spec, assets]));
  const bytes = Buffer.concat([Buffer.alloc(CRC_BYTES), deflateRawSync(json, { level: 9 })]);
  bytes.writeUInt32BE(crc32(bytes.subarray(CRC_BYTES)));
  const token = FORMAT + bytes.toString('base64url');
  if (json.length <= MAX_JSON_BYTES && token.length <= MAX_TOKEN_LENGTH) return token;
  throw new BallastError(
    'invalid_request',
    `The plan is too long for a URL: its token may have ${MAX_TOKEN_LENGTH} characters. Use fewer groups or shorter texts, or make several sets.`,
  );
}

function parse(deflated: Buffer): unknown {
  try {
    return JSON.parse(String(inflateRawSync(deflated, { maxOutputLength: MAX_JSON_BYTES })));
  } catch {
    return undefined;
  }
}

/** Anyone can make a token with a right CRC, so the spec that this gives has yet to be checked. */
export function decodeToken(token: string): { spec: unknown; assets: AssetHashes } {
  if (token.length > MAX_TOKEN_LENGTH) throw invalidToken(`is longer than ${MAX_TOKEN_LENGTH} characters.`);
  if (!token.startsWith(FORMAT)) throw invalidToken('is damaged, or was made by a later release of Ballast.');
  const bytes = Buffer.from(token.slice(FORMAT.length), 'base64url');
  const deflated = bytes.subarray(CRC_BYTES);
  const isWhole =
    FORMAT + bytes.toString('base64url') === token &&
    deflated.length > 0 &&
    bytes.readUInt32BE() === crc32(deflated);
  const value = isWhole ? parse(deflated) : undefined;
  const [spec, assets] = Array.isArray(value) && value.length === 2 ? (value as unknown[]) : [];
  if (assets?.constructor === Object && Object.values(assets).every((hash) => typeof hash === 'string'))
    return { spec, assets: assets as AssetHashes };
  throw invalidToken('is damaged. Copy the whole URL that POST /v1/sets gave.');
}
