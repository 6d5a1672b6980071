import type { Schemas } from '../../api/schemas.js';
import { RevisionComparison, describeDifference } from '../../content/compare.js';
import { BallastError } from '../../errors.js';
import { KB } from '../../units/size.js';
import type { Context, Handler } from '../context.js';
import type { Transfers } from '../transfer/transfers.js';
import { fixedParametersOf } from './spec.js';

export function sink(transfers: Transfers): Handler {
  return async (_req, res) => {
    const startMs = performance.now();
    const bytes = await transfers.receive(res);
    if (bytes === undefined) return;
    const seconds = Math.ceil(1000 * (performance.now() - startMs)) / 1e6;
    res.json({ bytes, seconds, bytesPerSecond: Math.round(bytes / seconds) } satisfies Schemas['Received']);
  };
}

export function verify({ engine }: Context, transfers: Transfers): Handler {
  const window = Buffer.allocUnsafeSlow(64 * KB);
  return async (req, res) => {
    const comparison = new RevisionComparison(
      engine.openRevisions(req.params.name!, fixedParametersOf(res.locals.query)),
      window,
    );
    const bytes = await transfers.receive(res, (chunk) => comparison.add(chunk));
    if (bytes === undefined) return;
    const { content, difference } = comparison.result();
    if (difference) {
      throw new BallastError(
        'content_mismatch',
        `The body is not this content: ${describeDifference(difference)}.`,
        { ...difference },
      );
    }
    res.setHeader('X-Ballast-Revision', content.revision);
    res.json({ bytes } satisfies Schemas['Verified']);
  };
}
