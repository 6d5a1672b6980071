import { invalidOption, readNumber } from '../../content/core/options.js';
import { within } from '../../errors.js';
import type { Query, Res } from '../context.js';
import { queryText } from '../links.js';
import { streamOf } from '../transfer/http2.js';
import { awaitsContinue } from '../transfer/read-body.js';
import type { Transfers } from '../transfer/transfers.js';
import { setCacheControl } from './cache-control.js';
import { endEarly } from './problem.js';

const MAX_REDIRECTS = 50;
const STATUSES = ['301', '302', '303', '307', '308'];

export interface Redirect {
  status: number;
  /** How many are left after this one. */
  further: number;
}

/** The redirect that a query asks for next, if any. */
export function redirectOf({ redirects, redirectStatus }: Query): Redirect | undefined {
  if (redirects === undefined && redirectStatus !== undefined)
    throw invalidOption('redirectStatus: it needs redirects, such as redirects=3.');
  if (redirects === undefined) return undefined;
  if (!STATUSES.includes(redirectStatus ?? '302'))
    throw invalidOption(`redirectStatus: it must be one of ${STATUSES.join(', ')}.`);
  const count = within('redirects', () =>
    readNumber(redirects, { type: 'integer', minimum: 0, maximum: MAX_REDIRECTS }),
  );
  return count === 0 ? undefined : { status: Number(redirectStatus ?? 302), further: count - 1 };
}

/** The address is relative, so it stays on this route and this server whatever the request or a proxy says. */
export async function sendRedirect(
  transfers: Transfers,
  res: Res,
  { status, further }: Redirect,
): Promise<void> {
  // curl 7.88 never ends if an HTTP/2 upload is redirected while it is still sending.
  const isSending = streamOf(res)?.endAfterHeaders === false && !awaitsContinue(res);
  if (isSending && !(await transfers.receive(res))) return;
  const { path } = res.req;
  const query = queryText({ ...res.locals.query, redirects: String(further) });
  setCacheControl(res.status(status), { isOneOff: true });
  res.location(`./${path.slice(path.lastIndexOf('/') + 1).replaceAll('\\', '%5C')}?${query}`);
  endEarly(res, `Redirects left after this one: ${further}.\n`, 'text/plain');
}
