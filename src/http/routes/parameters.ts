import { namesAsset } from '../../api/asset-names.js';
import type { Config } from '../../config/config.js';
import { invalidOption } from '../../content/core/options.js';
import { FRESH_SEED } from '../../content/engine.js';
import type { Query, Res } from '../context.js';
import { guardAssets } from '../middleware/access.js';
import { DELIVERY_OPTIONS } from '../response/options.js';

/** The parameters of a request that decide the content, if the caller may have it. Delivery options are no part of it. */
export function parametersOf(config: Config, res: Res): Query {
  const { query } = res.locals;
  if (namesAsset(query)) guardAssets(config, res);
  const parameters: Query = {};
  for (const key in query) if (!DELIVERY_OPTIONS.has(key)) parameters[key] = query[key];
  return parameters;
}

/** The same, for a route that must be able to name the bytes. */
export function fixedParametersOf(config: Config, res: Res): Query {
  if (res.locals.query.seed !== FRESH_SEED) return parametersOf(config, res);
  throw invalidOption("seed: random names no content. Use the seed in the download's X-Ballast-Seed header.");
}
