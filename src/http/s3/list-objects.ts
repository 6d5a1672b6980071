// ListObjects and ListObjectsV2.
import { invalidOption, readNumber } from '../../content/core/options.js';
import { concat } from '../../content/core/piece.js';
import { quote, within } from '../../errors.js';
import type { Page, PageRequest } from '../../plans/keys/page.js';
import type { PlannedFile } from '../../plans/planned-file.js';
import type { DataSet } from '../../sets/sets.js';
import { KB } from '../../units/size.js';
import type { Query, Res } from '../context.js';
import type { Contents } from '../memory/contents.js';
import { setCacheControl } from '../response/cache-control.js';
import { sendDetour } from '../response/failures.js';
import { deliveryOf } from '../response/options.js';
import { listDeliveryOf } from '../response/set-delivery.js';
import type { Transfers } from '../transfer/transfers.js';
import { refuseOthers } from './errors.js';
import { etagOf } from './get-object.js';
import { encodeStrictly } from './signature.js';
import { DEFAULT_TIME, OWNER, UNWRITABLE, XML_TYPE, element, opening, timeOf } from './xml.js';

const MAX_KEYS = 1000;
const ROOT = 'ListBucketResult';
const BATCH_CHARACTERS = 2 * KB;
const IN_BOTH = ['prefix', 'delimiter', 'max-keys', 'encoding-type'];
const PARAMETERS = {
  1: [...IN_BOTH, 'marker'],
  2: [...IN_BOTH, 'list-type', 'start-after', 'continuation-token', 'fetch-owner'],
};
/** It tells a token from other text. */
const TOKEN_LEAD = 'after ';

interface Listing extends PageRequest {
  bucket: string;
  query: Query;
  isVersion2: boolean;
  isEncoded: boolean;
  showsOwner: boolean;
}

/** A token is the last item of its page, so it needs no state. */
function tokenAfter(item: string): string {
  return Buffer.from(TOKEN_LEAD + item).toString('base64url');
}

function readToken(token: string): string {
  const item = Buffer.from(token, 'base64url').toString().slice(TOKEN_LEAD.length);
  if (tokenAfter(item) === token) return item;
  throw invalidOption('continuation-token: it is not the NextContinuationToken of a list.');
}

function listingOf(bucket: string, query: Query): Listing {
  const choiceOf = (name: string, ...choices: string[]): string | undefined => {
    const value = query[name]?.toLowerCase() || undefined;
    if (value === undefined || choices.includes(value)) return value;
    throw invalidOption(`${name}: ${quote(value)} is not ${choices.join(' or ')}.`);
  };
  const isVersion2 = choiceOf('list-type', '2') !== undefined;
  refuseOthers(query, PARAMETERS[isVersion2 ? 2 : 1]);
  const { prefix = '', delimiter = '', marker, 'continuation-token': token, 'max-keys': maxKeys } = query;
  const asked = within('max-keys', () =>
    readNumber(maxKeys || `${MAX_KEYS}`, { type: 'integer', minimum: 0, maximum: 2 ** 31 - 1 }),
  );
  return {
    bucket,
    query,
    prefix,
    delimiter,
    after: token ? readToken(token) : (marker ?? query['start-after'] ?? ''),
    maxItems: Math.min(MAX_KEYS, asked),
    isVersion2,
    isEncoded: choiceOf('encoding-type', 'url') !== undefined,
    showsOwner: choiceOf('fetch-owner', 'true', 'false') === 'true' || !isVersion2,
  };
}

/** An element that holds a key, or a part of one. */
function keyElement({ isEncoded }: Listing, name: string, text: string | undefined): string {
  if (text === undefined) return '';
  if (/^[\w./-]*$/.test(text)) return `<${name}>${text}</${name}>`;
  if (isEncoded) return element(name, encodeStrictly(text).replaceAll('%2F', '/'));
  if (text.search(UNWRITABLE) < 0) return element(name, text);
  throw invalidOption(`${quote(text)} holds a character that XML cannot. Add encoding-type=url.`);
}

function headOf(listing: Listing, { count, next }: Page): string {
  const { bucket, query, prefix, delimiter, maxItems, isVersion2, isEncoded } = listing;
  const places = isVersion2
    ? [
        keyElement(listing, 'StartAfter', query['start-after'] || undefined),
        element('ContinuationToken', query['continuation-token']),
        element('NextContinuationToken', next && tokenAfter(next)),
        element('KeyCount', count),
      ]
    : [keyElement(listing, 'Marker', query.marker ?? ''), keyElement(listing, 'NextMarker', next)];
  return [
    element('Name', bucket),
    keyElement(listing, 'Prefix', prefix),
    ...places,
    element('MaxKeys', maxItems),
    keyElement(listing, 'Delimiter', delimiter || undefined),
    element('EncodingType', isEncoded ? 'url' : undefined),
    element('IsTruncated', next !== undefined),
  ].join('');
}

function objectXml(set: DataSet, listing: Listing, file: PlannedFile): string {
  const modified = file.modified === undefined ? DEFAULT_TIME : timeOf(file.modified);
  const owner = listing.showsOwner ? OWNER : '';
  return `<Contents>${keyElement(listing, 'Key', file.path)}<LastModified>${modified}</LastModified><ETag>${etagOf(set, file)}</ETag><Size>${file.bytes}</Size>${owner}<StorageClass>STANDARD</StorageClass></Contents>`;
}

/** Text that is turned into bytes as it comes. A whole page of it would outlive collections, and make the heap grow. */
class Batches {
  private readonly batches: Buffer[] = [];
  private text = '';

  add(text: string): void {
    this.text += text;
    if (this.text.length < BATCH_CHARACTERS) return;
    this.batches.push(Buffer.from(this.text));
    this.text = '';
  }

  get parts(): (Buffer | string)[] {
    return [...this.batches, this.text];
  }
}

export async function listObjects(
  contents: Contents,
  transfers: Transfers,
  res: Res,
  bucket: string,
  set: DataSet,
): Promise<void> {
  const listing = listingOf(bucket, res.locals.query);
  const delivery = deliveryOf(listDeliveryOf(set.plan, listing.prefix) ?? {}, 'download', undefined);
  if (await sendDetour(transfers, res, delivery)) return;
  await transfers.enter(res);
  const [objects, prefixes] = [new Batches(), new Batches()];
  const page = await contents.listKeys(res, set, listing, (item) =>
    typeof item === 'string'
      ? prefixes.add(`<CommonPrefixes>${keyElement(listing, 'Prefix', item)}</CommonPrefixes>`)
      : objects.add(objectXml(set, listing, item)),
  );
  const xml = concat([
    opening(ROOT) + headOf(listing, page),
    ...objects.parts,
    ...prefixes.parts,
    `</${ROOT}>`,
  ]);
  res.setHeader('Content-Type', XML_TYPE);
  setCacheControl(res, { isOneOff: delivery.isShaped, isData: true });
  await transfers.send(res, xml, 'xml', delivery);
}
