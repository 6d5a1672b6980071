import { randomUUID } from 'node:crypto';
import type { Content, Engine } from '../../content/engine.js';
import { BINARY } from '../../content/kind.js';
import type { Res } from '../context.js';
import type { Delivery, Transfers } from '../transfer/transfers.js';

/** Sends `random` content of a size, with a fresh seed unless one is given. */
export type SendNoise = (res: Res, bytes: number, seed?: string, delivery?: Delivery) => Promise<void>;

/** Labels a response as other tools' routes do: plain bytes, never to be stored. */
export function sendPlain(
  transfers: Transfers,
  res: Res,
  content: Pick<Content, 'size' | 'fill' | 'kind'>,
  delivery?: Delivery,
): Promise<void> {
  res.setHeader('Content-Type', BINARY).setHeader('Cache-Control', 'no-store, no-transform');
  return transfers.send(res, content, content.kind, delivery);
}

export function noiseSender(engine: Engine, transfers: Transfers): SendNoise {
  return (res, bytes, seed = randomUUID(), delivery) => {
    const content = engine.open(String(bytes), { seed });
    res.setHeader('X-Ballast-Seed', encodeURIComponent(seed));
    return sendPlain(transfers, res, content, delivery);
  };
}

/** Reads a whole upload and then answers with an empty body. Speed tests time an upload to the answer's first byte. */
export async function drain(transfers: Transfers, res: Res): Promise<void> {
  if ((await transfers.receive(res)) === undefined) return;
  res.setHeader('Cache-Control', 'no-store').end();
}
