import type { Schemas } from '../../api/schemas.js';
import { BallastError } from '../../errors.js';
import { GB, sizeLabel } from '../../units/size.js';
import type { Context, Handler } from '../context.js';
import type { Contents } from '../memory/contents.js';
import { digestOf } from '../transfer/digest.js';
import type { Transfers } from '../transfer/transfers.js';
import { fixedParametersOf } from './parameters.js';

const MAX_BYTES = 100 * GB;

export function getChecksum({ config, turns }: Context, contents: Contents, transfers: Transfers): Handler {
  return async (req, res) => {
    const { lifetime } = res.locals;
    const { algorithm = 'sha256', ...parameters } = fixedParametersOf(config, res);
    const content = await contents.open(res, req.params.name!, parameters);
    if (content.size > MAX_BYTES) {
      throw new BallastError(
        'size_out_of_range',
        `A checksum covers up to ${sizeLabel(MAX_BYTES)}, not ${content.size} bytes.`,
        {
          nearestBytes: MAX_BYTES,
        },
      );
    }
    await transfers.enter(res);
    const digest = await digestOf(content, algorithm, turns, lifetime);
    res.setHeader('X-Ballast-Revision', content.revision);
    res.json({ algorithm, digest, bytes: content.size } satisfies Schemas['Checksum']);
  };
}
