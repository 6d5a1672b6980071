import { randomUUID } from 'node:crypto';
import type { Engine } from '../../content/engine.js';
import type { Content } from '../../content/recipe.js';
import type { Res } from '../context.js';

/** `random` content of a size, with a fresh seed unless one is given. The response is told the seed. */
export function noiseFor(engine: Engine, res: Res, bytes: number, seed: string = randomUUID()): Content {
  const content = engine.open(String(bytes), { seed });
  res.setHeader('X-Ballast-Seed', encodeURIComponent(seed));
  return content;
}
