import { isDeepStrictEqual } from 'node:util';
import { type RequestHandler, Router } from 'express';
import { middleware } from 'express-openapi-validator';
import { LRUCache } from 'lru-cache';
import { readApiDescription } from '../../api/schemas.js';
import type { Handler, Query, Req } from '../context.js';

type Options = Parameters<typeof middleware>[0];

const CONTENT = /^\/v1\/content\/[^/]+$/;
const SETS = '/v1/sets/';
const MAX_SHAPES = 1000;
const MAX_SHAPE_CHARACTERS = 500_000;

/**
 * The URL that the validator is shown. OpenAPI has no closing slash, and no parameter that holds slashes. The query is
 * left off, or the validator would refuse characters such as `,` and `/` that people rightly leave unescaped.
 */
function describedPathOf({ path }: Req): string {
  if (CONTENT.test(path)) return '/v1/content/name';
  const slashAt = path.startsWith(SETS) ? path.indexOf('/', SETS.length) : -1;
  if (slashAt > SETS.length) return slashAt === path.length - 1 ? '/v1/sets/token' : '/v1/sets/token/path';
  return path === '/v1/sink/' ? '/v1/sink' : path;
}

/** The parameters of content, which a set's files share, of which openapi.yaml asks only that they are text, such as a seed or a schema. */
function freeTexts(): Set<string> {
  type Operation = { parameters: { name: string; schema: object }[] };
  const route = (readApiDescription().paths as Record<string, Operation & { get: Operation }>)[
    '/v1/content/{name}'
  ]!;
  const parameters = [...route.parameters, ...route.get.parameters];
  return new Set(
    parameters.filter(({ schema }) => isDeepStrictEqual(schema, { type: 'string' })).map(({ name }) => name),
  );
}

/** All that the validator looks at in a request for content or for a set's file. */
function shapeOf(method: string, path: string, query: Query, free: Set<string>): string | undefined {
  if (path !== '/v1/content/name' && path !== '/v1/sets/token/path') return undefined;
  let shape = method + path;
  for (const name in query)
    shape += JSON.stringify([name, free.has(name) ? query[name] !== '' : query[name]]);
  return shape;
}

/**
 * What the validator is given. It compiles every schema that it is shown, at each start, so it gets only what it checks.
 * Bodies are left out: `readJobBody` has checked those that are JSON, and the others may hold anything. The paths of buckets
 * would match any other, and their requests never come here, because S3's errors are its own.
 */
function descriptionFor(validateResponses: boolean): object {
  type Operation = { requestBody?: object; responses?: object };
  const description = readApiDescription();
  const items = Object.entries(description.paths as Record<string, Record<string, Operation>>).filter(
    ([path]) => !path.startsWith('/{bucket}'),
  );
  for (const operation of items.flatMap(([, item]) => Object.values(item))) {
    delete operation.requestBody;
    if (!validateResponses) operation.responses &&= {};
  }
  const paths = Object.fromEntries(items);
  if (validateResponses) return { ...description, paths };
  const text = JSON.stringify(paths);
  const ofParameters = Object.entries((description.components as { schemas: object }).schemas).filter(
    ([name]) => text.includes(`"#/components/schemas/${name}"`),
  );
  return { ...description, paths, components: { schemas: Object.fromEntries(ofParameters) } };
}

/** Compiling the schemas takes a while, so all services in a process share them. */
const validators = new LRUCache<boolean, RequestHandler>({
  max: 2,
  memoMethod: (validateResponses) =>
    Router().use(
      middleware({
        apiSpec: descriptionFor(validateResponses) as unknown as Options['apiSpec'],
        validateApiSpec: validateResponses,
        validateResponses,
        validateSecurity: false,
        fileUploader: false,
      }),
    ) as RequestHandler,
});

/** Checks requests against openapi.yaml. A shape of content request that has passed once is not checked again. */
export function validate(validateResponses: boolean): Handler {
  const validator = validators.memo(validateResponses);
  const free = freeTexts();
  const passed = new LRUCache<string, string>({
    max: MAX_SHAPES,
    maxSize: MAX_SHAPE_CHARACTERS,
    sizeCalculation: (_, shape) => shape.length,
  });

  return (req, res, next) => {
    const path = describedPathOf(req);
    const shape = validateResponses ? undefined : shapeOf(req.method, path, res.locals.query, free);
    res.locals.operation = shape && passed.get(shape);
    if (res.locals.operation) return next();
    // The validator keeps a checker for every Content-Type that it meets, so it is shown none.
    res.locals.contentType = req.headers['content-type'];
    req.headers['content-type'] = undefined;
    Object.defineProperty(req, 'query', {
      value: { ...res.locals.query },
      writable: true,
      configurable: true,
    });
    // Every GET also answers HEAD (RFC 9110, 9.1).
    const { method, originalUrl, params } = req;
    if (method === 'HEAD') req.method = 'GET';
    req.originalUrl = path;
    void validator(req, res, (error?: unknown) => {
      Object.assign(req, { method, originalUrl, params });
      const route = (req as { openapi?: { openApiRoute?: string } }).openapi?.openApiRoute;
      res.locals.operation = route && `${method} ${route}`;
      if (shape && !error) passed.set(shape, res.locals.operation);
      next(error);
    });
  };
}
