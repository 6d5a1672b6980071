import type { Schemas } from '../../api/schemas.js';
import { RevisionComparison, describeDifference } from '../../content/compare.js';
import { BallastError } from '../../errors.js';
import { KB } from '../../units/size.js';
import type { Context, Handler } from '../context.js';
import { discardUpload } from '../response/plain.js';
import type { Transfers } from '../transfer/transfers.js';
import { fixedParametersOf } from './parameters.js';

export function sink(transfers: Transfers): Handler {
  return async (_req, res) => {
    const received = await discardUpload(transfers, res, []);
    if (!received) return;
    const { bytes } = received;
    const seconds = Math.ceil(1000 * received.ms) / 1e6;
    res.json({ bytes, seconds, bytesPerSecond: Math.round(bytes / seconds) } satisfies Schemas['Received']);
  };
}

/** What the client itself may have done to the bytes. */
function wrappingHint(contentType = ''): string {
  if (/^multipart\//i.test(contentType))
    return ' It is wrapped in a multipart form, as curl -F sends it. Send the file alone, as curl -T FILE does.';
  return /^application\/x-www-form-urlencoded/i.test(contentType)
    ? ' If it came from curl -d, which drops line ends, use curl -T FILE.'
    : '';
}

export function verify({ engine }: Context, transfers: Transfers): Handler {
  const window = Buffer.allocUnsafeSlow(64 * KB);
  return async (req, res) => {
    const comparison = new RevisionComparison(
      engine.openRevisions(req.params.name!, fixedParametersOf(res.locals.query)),
      window,
    );
    const received = await transfers.receive(res, {}, (chunk) => comparison.add(chunk));
    if (!received) return;
    const { content, difference } = comparison.result();
    if (difference) {
      throw new BallastError(
        'content_mismatch',
        `The body is not this content: ${describeDifference(difference)}.${wrappingHint(res.locals.contentType)}`,
        { ...difference },
      );
    }
    res.setHeader('X-Ballast-Revision', content.revision);
    res.json({ bytes: received.bytes } satisfies Schemas['Verified']);
  };
}
