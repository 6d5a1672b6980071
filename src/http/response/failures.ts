// What a request asks to have happen instead of a plain answer: a redirect, a status, or a fault in its body.
import { STATUS_CODES } from 'node:http';
import type { Res } from '../context.js';
import type { Fault } from '../transfer/delivery.js';
import type { Transfers } from '../transfer/transfers.js';
import type { DeliveryOptions } from './options.js';
import { sendProblem } from './problem.js';
import { sendRedirect } from './redirects.js';

/** Whether the failure fires in this request. With `failFirst`, asking counts as an attempt. */
async function fires(
  { services }: Transfers,
  { failRate = 1, failFirst }: DeliveryOptions,
): Promise<boolean> {
  return failFirst
    ? (await services.countAttempt(failFirst.key)) <= failFirst.count
    : Math.random() < failRate;
}

/** The fault that this response is to have. A request in which it cannot fire, such as a HEAD, uses up no attempt. */
export async function faultToFire(
  transfers: Transfers,
  res: Res,
  options: DeliveryOptions,
  fault: Fault | undefined,
): Promise<Fault | undefined> {
  return fault && res.req.method !== 'HEAD' && (await fires(transfers, options)) ? fault : undefined;
}

/** A date is so many seconds after the response's own, which a client may hold it against (RFC 9110, 10.2.3). */
function setRetryAfter(res: Res, seconds: number, isDated: boolean): void {
  const nowMs = Date.now();
  if (isDated) res.setHeader('Date', new Date(nowMs).toUTCString());
  res.setHeader('Retry-After', isDated ? new Date(nowMs + 1000 * seconds).toUTCString() : seconds);
}

async function sendStatus(
  transfers: Transfers,
  res: Res,
  { status, delayMs }: DeliveryOptions,
): Promise<void> {
  const { code, retryAfterSeconds, isDated } = status!;
  await transfers.enter(res);
  if (delayMs) await res.locals.lifetime.sleep(delayMs);
  if (retryAfterSeconds !== undefined) setRetryAfter(res, retryAfterSeconds, isDated);
  sendProblem(res, {
    type: 'urn:ballast:problem:requested_status',
    title: STATUS_CODES[code] ?? 'Error',
    status: code,
    code: 'requested_status',
    detail: `The request asked for this answer, with status=${code}.`,
  });
}

/** Sends the redirect or the status that is due in place of the answer, and gives whether there was one. */
export async function sendDetour(transfers: Transfers, res: Res, options: DeliveryOptions): Promise<boolean> {
  if (options.redirect) await sendRedirect(transfers, res, options.redirect);
  else if (options.status && (await fires(transfers, options))) await sendStatus(transfers, res, options);
  else return false;
  return true;
}
