import { KINDS } from '../../content/kinds/registry.js';
import { BallastError, quote } from '../../errors.js';
import type { Handler, Query } from '../context.js';

const CACHE_BUSTERS = new Set(['_', 'r', 't', 'n', 'cb', 'nocache']);
/** The parameters whose values have no letter case: people type `format=JSON`, and Python writes `True`. */
const CASELESS = new Set([
  ...['chunked', 'dryRun', 'written', 'units'],
  ...KINDS.flatMap(({ options }) => Object.entries(options))
    .filter(([, { info }]) => info.type === 'boolean' || info.type === 'choice')
    .map(([name]) => name),
]);
const MAX_PARAMETERS = 100;

export function decode(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    throw new BallastError(
      'invalid_request',
      `${quote(text)} has broken percent-encoding: encode UTF-8, and write % as %25.`,
    );
  }
}

/** Reads a query strictly. A lenient reading would turn a typing mistake into other bytes, without a word. */
export function parseQuery(text: string): Query {
  const query: Query = {};
  let count = 0;
  for (const pair of text.replaceAll('+', ' ').split('&')) {
    const at = pair.includes('=') ? pair.indexOf('=') : pair.length;
    const name = decode(pair.slice(0, at));
    if (pair === '' || CACHE_BUSTERS.has(name)) continue;
    if (Object.hasOwn(query, name))
      throw new BallastError('invalid_request', `The parameter ${quote(name)} is given twice.`);
    if (count++ === MAX_PARAMETERS || name === '__proto__') {
      throw new BallastError('invalid_request', `The query cannot take the parameter ${quote(name)}.`);
    }
    const value = decode(pair.slice(at + 1));
    query[name] = CASELESS.has(name) ? value.toLowerCase() : value;
  }
  return query;
}

export const readQuery: Handler = (req, res, next) => {
  const at = req.url.indexOf('?');
  decode(req.path);
  if (at >= 0) res.locals.query = parseQuery(req.url.slice(at + 1));
  next();
};
