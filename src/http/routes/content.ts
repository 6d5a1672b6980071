import { FRESH_SEED, withFreshSeed } from '../../content/engine.js';
import { misnamedWarning } from '../../content/kinds/registry.js';
import type { Context, Handler } from '../context.js';
import { queryText } from '../links.js';
import type { Contents } from '../memory/contents.js';
import { serveContent } from '../response/serve-content.js';
import type { Transfers } from '../transfer/transfers.js';
import { parametersOf } from './parameters.js';

/** The router matches a regular expression sooner than a path with a parameter. */
export const CONTENT_PATH = /^\/v1\/content\/(?<name>[^/]+)\/?$/i;

export function getContent({ config }: Context, contents: Contents, transfers: Transfers): Handler {
  const { basePath } = config;
  return async (req, res) => {
    const { query } = res.locals;
    const name = req.params.name!;
    const isFresh = query.seed === FRESH_SEED;
    const parameters = withFreshSeed(parametersOf(config, res));
    const content = await contents.open(res, name, parameters);
    if (isFresh) {
      res.setHeader(
        'Content-Location',
        `${basePath}/v1/content/${encodeURIComponent(name)}?${queryText({ ...query, seed: content.seed })}`,
      );
    }
    const isKindGuessed = query.filename !== undefined && query.kind === undefined;
    const warning = isKindGuessed
      ? misnamedWarning(query.filename!, content.kind, (kind) => `add kind=${kind}`)
      : undefined;
    await serveContent(transfers, res, content, { isFresh, warning });
  };
}
