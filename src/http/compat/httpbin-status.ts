// httpbin's routes that answer with a status, or late.
import type { IRouter } from 'express';
import type { Schemas } from '../../api/schemas.js';
import { invalidOption } from '../../content/core/options.js';
import { quote, within } from '../../errors.js';
import { parseDuration } from '../../units/duration.js';
import type { Req, Res } from '../context.js';
import { setCacheControl } from '../response/cache-control.js';
import { warnOfUnknown } from '../response/plain.js';
import type { Transfers } from '../transfer/transfers.js';

const REALM = 'Basic realm="Fake Realm"';
const REDIRECTS = [301, 302, 303, 305, 307, 308];

/** Draws one from a list such as `200:9,503:1`, where each code may have a weight. */
function drawStatus(list: string): number {
  const choices = list.split(',').map((item) => {
    const [, code, weight = '1'] =
      /^\s*([2-5]\d\d)\s*(?::\s*(\d{1,9}(?:\.\d*)?|\.\d+)\s*)?$/.exec(item) ?? [];
    if (!code)
      throw invalidOption(
        `${quote(item)} is not a status from 200 to 599, or one with a weight such as 503:0.1.`,
      );
    return { code: Number(code), weight: Number(weight) };
  });
  let left = Math.random() * choices.reduce((sum, { weight }) => sum + weight, 0);
  const drawn = choices.find(({ weight }) => (left -= weight) < 0);
  if (!drawn) throw invalidOption('At least one status needs a weight above 0.');
  return drawn.code;
}

export function addHttpbinStatus(app: IRouter, transfers: Transfers): void {
  app.all('/status/:codes', async (req: Req, res: Res) => {
    const code = drawStatus(req.params.codes!);
    if (!(await transfers.receive(res))) return;
    warnOfUnknown(res, []);
    setCacheControl(res.status(code), { isOneOff: true });
    if (REDIRECTS.includes(code)) res.location('./200');
    if (code === 401) res.setHeader('WWW-Authenticate', REALM);
    if (code === 407) res.setHeader('Proxy-Authenticate', REALM);
    res.end();
  });

  app.all('/delay/:seconds', async (req: Req, res: Res) => {
    const delayMs = within('delay', () => parseDuration(req.params.seconds!, '1h'));
    if (!(await transfers.receive(res, { delayMs }))) return;
    warnOfUnknown(res, []);
    setCacheControl(res, { isOneOff: true });
    res.json({ seconds: delayMs / 1000 } satisfies Schemas['Delayed']);
  });
}
