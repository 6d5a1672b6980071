// The failures that a request asks for: a status in place of its answer, or a fault in its body.
import { STATUS_CODES } from 'node:http';
import type { Res } from '../context.js';
import type { Transfers } from '../transfer/transfers.js';
import type { DeliveryOptions } from './options.js';
import { sendProblem } from './problem.js';

/** Whether the failure fires in this request. With `failFirst`, asking counts as an attempt. */
export async function fires(
  { services }: Transfers,
  { failRate = 1, failFirst }: DeliveryOptions,
): Promise<boolean> {
  return failFirst
    ? (await services.countAttempt(failFirst.key)) <= failFirst.count
    : Math.random() < failRate;
}

export async function sendStatus(
  transfers: Transfers,
  res: Res,
  { status, delayMs }: DeliveryOptions,
): Promise<void> {
  const { code, retryAfterSeconds } = status!;
  await transfers.enter(res);
  if (delayMs) await res.locals.lifetime.sleep(delayMs);
  if (retryAfterSeconds !== undefined) res.setHeader('Retry-After', retryAfterSeconds);
  sendProblem(res, {
    type: 'urn:ballast:problem:requested_status',
    title: STATUS_CODES[code] ?? 'Error',
    status: code,
    code: 'requested_status',
    detail: `The request asked for this answer, with status=${code}.`,
  });
}
