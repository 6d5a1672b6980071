import { FRESH_SEED } from '../../content/engine.js';
import { invalidOption } from '../../content/options.js';
import type { Query } from '../context.js';
import { DELIVERY_OPTIONS } from '../response/options.js';

/** The parameters of a query that decide the content. Delivery options are no part of it. */
export function parametersOf(query: Query): Query {
  const parameters: Query = {};
  for (const key in query) if (!DELIVERY_OPTIONS.has(key)) parameters[key] = query[key];
  return parameters;
}

/** The same, for a route that must be able to name the bytes. */
export function fixedParametersOf(query: Query): Query {
  if (query.seed !== FRESH_SEED) return parametersOf(query);
  throw invalidOption("seed: random names no content. Use the seed in the download's X-Ballast-Seed header.");
}
