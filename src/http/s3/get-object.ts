// GetObject and HeadObject.
import { invalidOption } from '../../content/core/options.js';
import { BallastError, quote } from '../../errors.js';
import type { PlannedFile } from '../../plans/planned-file.js';
import { DEFAULT_MODIFIED, type DataSet } from '../../sets/sets.js';
import { MB } from '../../units/size.js';
import type { Query, Res } from '../context.js';
import type { Contents } from '../memory/contents.js';
import { type Serving, serveContent } from '../response/serve-content.js';
import { fileDeliveryOf } from '../response/set-delivery.js';
import { digestOf } from '../transfer/digest.js';
import type { Transfers } from '../transfer/transfers.js';
import type { Turns } from '../transfer/turns.js';
import { refuseOthers, s3Error } from './errors.js';

/** The AWS clients fetch a larger object in ranges, which have no checksum. */
const MAX_CHECKSUM_BYTES = 8 * MB;
const CHOSEN_HEADERS = [
  'Cache-Control',
  'Content-Disposition',
  'Content-Encoding',
  'Content-Language',
  'Content-Type',
  'Expires',
];
const PARAMETERS = ['versionId', 'partNumber', ...CHOSEN_HEADERS.map(parameterOf)];

function parameterOf(header: string): string {
  return `response-${header.toLowerCase()}`;
}

/** It looks like that of an upload in one part, so no client takes it for an MD5. */
export function etagOf({ content }: DataSet, file: PlannedFile): string {
  return `"${content.tagOf(file)}-1"`;
}

function chosenHeadersOf(query: Query): Serving['headers'] {
  return CHOSEN_HEADERS.flatMap((name) => {
    const value = query[parameterOf(name)];
    if (value === undefined) return [];
    if (/^[\x20-\x7e]*$/.test(value)) return [[name, value]];
    throw invalidOption(`${parameterOf(name)}: a header holds only printable ASCII.`);
  });
}

/** The one part is the whole object. S3 answers several ranges with the whole object too. */
function settleRange(res: Res, { partNumber }: Query, bytes: number): void {
  const { headers } = res.req;
  if (headers.range?.includes(',')) headers.range = undefined;
  if (partNumber === undefined) return;
  if (headers.range !== undefined || !/^[1-9]\d{0,4}$/.test(partNumber))
    throw invalidOption('partNumber: it counts from 1, and does not go with a Range.');
  if (partNumber !== '1') throw s3Error('InvalidPartNumber', 'Every object has one part.');
  res.setHeader('x-amz-mp-parts-count', 1);
  if (bytes > 0) headers.range = 'bytes=0-';
}

export async function getObject(
  contents: Contents,
  transfers: Transfers,
  turns: Turns,
  res: Res,
  set: DataSet,
  key: string,
): Promise<void> {
  const { query, lifetime } = res.locals;
  const { headers } = res.req;
  refuseOthers(query, PARAMETERS);
  if ((query.versionId ?? 'null') !== 'null')
    throw invalidOption('versionId: objects have no versions, so it can only be null.');
  const file = set.plan.fileWith(key);
  if (!file) throw new BallastError('not_found', `The bucket has no key ${quote(key)}.`);
  settleRange(res, query, file.bytes);
  const serving = {
    etag: etagOf(set, file),
    modifiedMs: 1000 * (file.modified ?? DEFAULT_MODIFIED),
    headers: chosenHeadersOf(query),
    hasRangedHead: true,
  };
  res.locals.query = fileDeliveryOf(set.plan, key, file.bytes) ?? {};
  const content = await contents.openFile(res, set, file);
  const mode = headers['x-amz-checksum-mode'] ?? query['x-amz-checksum-mode'];
  if (mode === 'ENABLED' && headers.range === undefined && file.bytes <= MAX_CHECKSUM_BYTES) {
    await transfers.enter(res);
    res.setHeader(
      'x-amz-checksum-crc32',
      Buffer.from(await digestOf(content, 'crc32', turns, lifetime), 'hex').toString('base64'),
    );
    res.setHeader('x-amz-checksum-type', 'FULL_OBJECT');
  }
  return serveContent(transfers, res, content, serving);
}
