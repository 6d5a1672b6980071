import { answerKeyLines } from '../../content/answer-key.js';
import type { Context, Handler } from '../context.js';
import type { Contents } from '../memory/contents.js';
import { setCacheControl } from '../response/cache-control.js';
import { deliveryOf } from '../response/options.js';
import { joinedTexts } from '../response/serve-stream.js';
import type { Transfers } from '../transfer/transfers.js';
import { fixedParametersOf } from './parameters.js';

/** It takes a download's query, so that one URL becomes the other. Delivery options are the download's alone. */
export function getBadRows({ config }: Context, contents: Contents, transfers: Transfers): Handler {
  return async (req, res) => {
    const { revision, badRows } = await contents.openBadRows(
      res,
      req.params.name!,
      fixedParametersOf(config, res),
    );
    res.setHeader('Content-Type', 'application/x-ndjson');
    res.setHeader('X-Ballast-Revision', revision);
    setCacheControl(res, { isOneOff: false, isData: true });
    await transfers.sendParts(
      res,
      joinedTexts(answerKeyLines(badRows)),
      undefined,
      deliveryOf({}, 'download', undefined),
    );
  };
}
