import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { Piece } from '../../content/core/piece.js';
import { KB } from '../../units/size.js';
import { ClientLeft, type Lifetime } from './lifetime.js';
import type { Turns } from './turns.js';

/** Each chunk is made and hashed in one go, so all requests can share it. */
const CHUNK = Buffer.allocUnsafeSlow(128 * KB);

interface Digest {
  update(chunk: Buffer): unknown;
  digest(encoding: 'hex'): string;
}

function createDigest(algorithm: string): Digest {
  if (algorithm !== 'crc32') return createHash(algorithm);
  let crc = 0;
  return { update: (chunk) => (crc = crc32(chunk, crc)), digest: () => crc.toString(16).padStart(8, '0') };
}

/** The digest of a body in hex. It takes turns with other work, and stops if the client leaves. */
export async function digestOf(
  body: Piece,
  algorithm: string,
  turns: Turns,
  lifetime: Lifetime,
): Promise<string> {
  const digest = createDigest(algorithm);
  for (let offset = 0; offset < body.size; offset += CHUNK.length) {
    await turns.run(() => {
      const chunk = CHUNK.subarray(0, Math.min(CHUNK.length, body.size - offset));
      body.fill(chunk, offset);
      digest.update(chunk);
    }, offset === 0);
    if (lifetime.isOver) throw new ClientLeft();
  }
  return digest.digest('hex');
}
