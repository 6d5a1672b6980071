// ListBuckets. There is no end to the names of buckets, so it gives a few to try.
import { readNumber } from '../../content/core/options.js';
import { within } from '../../errors.js';
import { SET_BUCKET } from '../../sets/buckets.js';
import type { Query } from '../context.js';
import { refuseOthers } from './errors.js';
import { DEFAULT_TIME, OWNER, document, element } from './xml.js';

export const REGION = 'us-east-1';
const NAMES = ['1000x1mb', '100mx4kb', '50kx200kb-pdf', SET_BUCKET, 'share-2gb'];
const MAX_BUCKETS = 10_000;

export function bucketsXml(query: Query, hasSet: boolean): string {
  refuseOthers(query, ['prefix', 'max-buckets', 'continuation-token', 'bucket-region']);
  const { prefix = '', 'continuation-token': after = '', 'bucket-region': region = REGION } = query;
  const count = within('max-buckets', () =>
    readNumber(query['max-buckets'] ?? `${MAX_BUCKETS}`, {
      type: 'integer',
      minimum: 1,
      maximum: MAX_BUCKETS,
    }),
  );
  const names = NAMES.filter(
    (name) => name.startsWith(prefix) && name > after && region === REGION && (hasSet || name !== SET_BUCKET),
  );
  const created = element('CreationDate', DEFAULT_TIME);
  const buckets = names.slice(0, count).map((name) => `<Bucket>${element('Name', name)}${created}</Bucket>`);
  const next = element('ContinuationToken', names.length > count ? names[count - 1] : undefined);
  return document('ListAllMyBucketsResult', `${OWNER}<Buckets>${buckets.join('')}</Buckets>${next}`);
}
