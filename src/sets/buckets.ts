// The names of buckets that say what they hold. People store them, so what a name stands for may never change.
import { FRESH_SEED } from '../content/engine.js';
import { findKind } from '../content/kinds/registry.js';
import { BallastError } from '../errors.js';
import type { JobSpec } from '../plans/job-spec.js';

/** The bucket of the set whose token is the access key's id. */
export const SET_BUCKET = 'set';
export const BUCKET_GRAMMAR =
  "A bucket's name is COUNTxSIZE[-EXT][--SEED] as in 1000x1mb or 50kx200kb-pdf, or share-SIZE[--SEED] as in share-20gb, or set with a set's token as the access key's id.";

const REVISION = 3;
const SIZE = String.raw`\d+(?:\.\d+)?(?:[kmgtp]i?)?b?`;
const NAME = new RegExp(
  String.raw`^(?:(?<count>\d+)(?<factor>[km]?)x(?<size>${SIZE})(?:-(?<kind>[a-z\d]+(?:[.-][a-z]+)?))?|share-(?<totalSize>${SIZE}))(?:--(?<seed>.+))?$`,
);
const FACTORS: Record<string, number> = { '': 1, k: 1e3, m: 1e6 };

/** Whether S3 allows the name. */
export function isBucketName(name: string): boolean {
  return /^[a-z\d][a-z\d.-]{1,61}[a-z\d]$/.test(name);
}

export function specOfBucket(name: string): JobSpec {
  if (!isBucketName(name))
    throw new BallastError('invalid_request', 'a name has 3 to 63 small letters, digits, dots and hyphens.');
  const { count, factor, size, kind, totalSize, seed = name } = NAME.exec(name)?.groups ?? {};
  if (seed === FRESH_SEED)
    throw new BallastError('invalid_request', `${FRESH_SEED} names no content. Use another seed.`);
  if (totalSize) return { preset: 'share', totalSize, directory: '.', seed, revision: REVISION };
  if (!count) throw new BallastError('not_found', 'its name does not say what it holds.');
  const files = [{ size: size!, count: Number(count) * FACTORS[factor!]! }];
  return { files, content: { kind: findKind(kind).name }, directory: '.', seed, revision: REVISION };
}
