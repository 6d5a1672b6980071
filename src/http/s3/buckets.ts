// Serves sets as read-only S3 buckets in path style, beside the other routes.
import { BallastError, quote } from '../../errors.js';
import { BUCKET_GRAMMAR, SET_BUCKET } from '../../sets/buckets.js';
import type { DataSet } from '../../sets/sets.js';
import type { Context, Handler, Req, Res } from '../context.js';
import type { MemoryBudget } from '../memory/budget.js';
import type { Contents } from '../memory/contents.js';
import { allowOtherOrigins, hasToken, refuseOtherOrigins } from '../middleware/access.js';
import { decode, parseQuery } from '../middleware/query.js';
import { setCacheControl } from '../response/cache-control.js';
import type { Transfers } from '../transfer/transfers.js';
import { AS_XML, refuseOthers, s3Error } from './errors.js';
import { getObject } from './get-object.js';
import { REGION, bucketsXml } from './list-buckets.js';
import { listObjects } from './list-objects.js';
import { ALGORITHM, type Signature, checkSignature, signatureOf } from './signature.js';
import { XML_TYPE, document } from './xml.js';

/** A path that starts as a bucket's name does, or a query that only an S3 client sends. */
const S3_URL = new RegExp(
  String.raw`^/(\d+[km]?x\d|share-|${SET_BUCKET}([/?]|$))|[?&](list-type=|X-Amz-Algorithm=)`,
  'i',
);
const PATH = /^\/([^/]*)\/?(.*)$/s;

/** No bucket can be called `v1`, so a signature that is meant for a gateway leaves those routes alone. */
function isS3({ url, headers }: Req): boolean {
  return (
    !url.startsWith('/v1/') && (S3_URL.test(url) || headers.authorization?.startsWith(ALGORITHM) === true)
  );
}

function sendXml(res: Res, xml: string): void {
  setCacheControl(res, { isOneOff: true });
  res.type(XML_TYPE).send(xml);
}

export function serveBuckets(
  { config, turns }: Context,
  contents: Contents,
  transfers: Transfers,
  memory: MemoryBudget,
): Handler {
  function authorize(req: Req, res: Res, signature: Signature | undefined): void {
    refuseOtherOrigins(res);
    res.locals.isPrivate = true;
    if (hasToken(config, req)) return;
    if (signature && config.token !== undefined)
      return checkSignature(req, res.locals.query, signature, config.token);
    throw new BallastError(
      'forbidden',
      "This needs a request that is signed with Signature Version 4, with the server's token as the secret key.",
    );
  }

  async function openNamed(res: Res, bucket: string): Promise<DataSet> {
    try {
      return await contents.openBucket(res, bucket);
    } catch (error) {
      if (!(error instanceof BallastError) || error.status >= 500) throw error;
      throw s3Error(
        error.status === 404 ? 'NoSuchBucket' : 'InvalidBucketName',
        `${quote(bucket)}: ${error.message} ${BUCKET_GRAMMAR}`,
      );
    }
  }

  async function openSet(req: Req, res: Res, signature: Signature | undefined): Promise<DataSet> {
    const token = signature?.accessKeyId ?? '';
    if (!contents.sets.isToken(token)) {
      throw s3Error(
        'InvalidAccessKeyId',
        `The bucket ${SET_BUCKET} needs a request that is signed with Signature Version 4, with the accessKeyId that POST /v1/sets gave.`,
      );
    }
    if (!config.hasPublicAssets && contents.sets.namesAssets(token)) authorize(req, res, signature);
    // Every set has this one address.
    res.setHeader('Vary', 'Authorization');
    const set = await contents.openSet(res, token);
    const { obstacle } = set.keys;
    if (obstacle) throw s3Error('NoSuchBucket', `The set is no bucket, because ${obstacle}`);
    return set;
  }

  async function serve(req: Req, res: Res): Promise<void> {
    const { method, url, path } = req;
    const [, bucket, key] = PATH.exec(path)!;
    const isRead = method === 'GET' || method === 'HEAD';
    res.locals.errorForm = AS_XML;
    if (isRead) res.locals.operation = `${method} /{bucket}${key ? '/{key}' : ''}`;
    if (!config.isPrivate && allowOtherOrigins(req, res)) return;
    memory.admit(res);
    const query = (res.locals.query = url.includes('?') ? parseQuery(url.slice(url.indexOf('?') + 1)) : {});
    const signature = signatureOf(req, query);
    if (config.isPrivate) authorize(req, res, signature);
    if (!isRead) throw new BallastError('forbidden', 'Every bucket here is read-only. It stores nothing.');
    if (path === '/')
      return sendXml(res, bucketsXml(query, contents.sets.isToken(signature?.accessKeyId ?? '')));
    const set = await (bucket === SET_BUCKET ? openSet(req, res, signature) : openNamed(res, bucket!));
    if (key) return getObject(contents, transfers, turns, res, set, decode(key));
    res.setHeader('x-amz-bucket-region', REGION);
    if (method === 'GET' && query.location === undefined)
      return listObjects(contents, transfers, res, bucket!, set);
    refuseOthers(query, ['location']);
    // No text stands for the first region.
    sendXml(res, method === 'GET' ? document('LocationConstraint', '') : '');
  }

  return (req, res, next) => (isS3(req) ? serve(req, res) : next());
}
