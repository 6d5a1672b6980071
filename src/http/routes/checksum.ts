import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { Schemas } from '../../api/schemas.js';
import { BallastError } from '../../errors.js';
import { GB, KB, sizeLabel } from '../../units/size.js';
import type { Context, Handler } from '../context.js';
import type { Contents } from '../memory/contents.js';
import type { Transfers } from '../transfer/transfers.js';
import { fixedParametersOf } from './parameters.js';

const MAX_BYTES = 100 * GB;
const CHUNK_BYTES = 128 * KB;

interface Digest {
  update(chunk: Buffer): unknown;
  digest(encoding: 'hex'): string;
}

function createDigest(algorithm: string): Digest {
  if (algorithm !== 'crc32') return createHash(algorithm);
  let crc = 0;
  return { update: (chunk) => (crc = crc32(chunk, crc)), digest: () => crc.toString(16).padStart(8, '0') };
}

export function getChecksum({ config, turns }: Context, contents: Contents, transfers: Transfers): Handler {
  // Each chunk is made and hashed in one go, so all requests can share it.
  const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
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
    const digest = createDigest(algorithm);
    for (let offset = 0; offset < content.size && !lifetime.isOver; offset += CHUNK_BYTES) {
      await turns.run(() => {
        const chunk = buffer.subarray(0, Math.min(CHUNK_BYTES, content.size - offset));
        content.fill(chunk, offset);
        digest.update(chunk);
      }, offset === 0);
    }
    if (lifetime.isOver) return;
    res.setHeader('X-Ballast-Revision', content.revision);
    res.json({ algorithm, digest: digest.digest('hex'), bytes: content.size } satisfies Schemas['Checksum']);
  };
}
