// Delivery on the routes that have no validators and are never cached: the sink, and the other tools' routes.
import type { Piece } from '../../content/core/piece.js';
import { quote } from '../../errors.js';
import type { Res } from '../context.js';
import type { Delivery } from '../transfer/delivery.js';
import type { Transfers } from '../transfer/transfers.js';
import { setCacheControl } from './cache-control.js';
import { faultToFire, sendDetour } from './failures.js';
import { DELIVERY_OPTIONS, deliveryOf } from './options.js';
import { setWarning } from './warning.js';

const NAMED_PARAMETERS = 5;

/** Other tools' routes take any parameter, so one that means nothing is pointed out and not refused. */
export function warnOfUnknown(res: Res, known: string[]): void {
  const unknown = Object.keys(res.locals.query).filter((name) => !known.includes(name));
  if (unknown.length > 0)
    setWarning(
      res,
      `This route has no such option, and ignored: ${unknown.slice(0, NAMED_PARAMETERS).map(quote).join(', ')}.`,
    );
}

export interface PlainBody extends Piece {
  kind: string;
  mediaType: string;
}

/** `known` are the route's own parameters, and those that its clients add. `own` is how the route sends by itself. */
export async function sendPlain(
  transfers: Transfers,
  res: Res,
  body: PlainBody,
  known: string[],
  own: Delivery = {},
): Promise<void> {
  const asked = deliveryOf(res.locals.query, 'download', body.size);
  if (await sendDetour(transfers, res, asked)) return;
  const fault = await faultToFire(transfers, res, asked, asked.fault);
  warnOfUnknown(res, [...DELIVERY_OPTIONS, 'units', ...known]);
  res.setHeader('Content-Type', body.mediaType);
  setCacheControl(res, { isOneOff: true, isData: true });
  const bytesPerSecond = asked.bytesPerSecond ?? own.bytesPerSecond;
  return transfers.send(res, body, body.kind, {
    ...own,
    ...asked,
    fault,
    bytesPerSecond,
    chunked: asked.chunked || own.chunked,
  });
}

/** Reads an upload, and shows each chunk to `take`. It gives nothing if the request has been dealt with otherwise. */
export async function discardUpload(
  transfers: Transfers,
  res: Res,
  known: string[],
  take?: Parameters<Transfers['receive']>[2],
): ReturnType<Transfers['receive']> {
  const { 'content-length': length, 'transfer-encoding': encoding } = res.req.headers;
  const isOfUnknownLength =
    encoding !== undefined || (res.req.httpVersionMajor === 2 && length === undefined);
  const asked = deliveryOf(res.locals.query, 'upload', isOfUnknownLength ? undefined : Number(length ?? 0));
  if (await sendDetour(transfers, res, asked)) return undefined;
  const fault = await faultToFire(transfers, res, asked, asked.fault);
  warnOfUnknown(res, [...DELIVERY_OPTIONS, 'units', ...known]);
  setCacheControl(res, { isOneOff: true });
  return transfers.receive(res, { ...asked, fault }, take);
}
