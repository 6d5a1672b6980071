import { type RequestHandler, Router } from 'express';
import { middleware } from 'express-openapi-validator';
import { readApiDescription } from '../../api.js';
import type { Handler, Query, Req } from '../context.js';

type Options = Parameters<typeof middleware>[0];

const CONTENT = /^\/v1\/content\/[^/]+$/;
const MAX_SHAPES = 1000;
const MAX_SHAPE_LENGTH = 500;

/** All that the validator looks at in a request for content. A name or a seed may be any text. */
function shapeOf(req: Req, query: Query): string | undefined {
  if (!CONTENT.test(req.path)) return undefined;
  const shape = req.method + JSON.stringify({ ...query, seed: query.seed && '*' });
  return shape.length <= MAX_SHAPE_LENGTH ? shape : undefined;
}

/** Checks requests against openapi.yaml. A shape of content request that has passed once is not checked again. */
export function validate(validateResponses: boolean): Handler {
  const validator = Router().use(
    middleware({
      apiSpec: readApiDescription() as unknown as Options['apiSpec'],
      validateApiSpec: validateResponses,
      validateResponses,
      validateSecurity: false,
      fileUploader: false,
    }),
  ) as RequestHandler;
  const passed = new Map<string, string | undefined>();

  return (req, res, next) => {
    const shape = validateResponses ? undefined : shapeOf(req, res.locals.query);
    if (shape !== undefined && passed.has(shape)) {
      res.locals.operation = passed.get(shape);
      return next();
    }
    // The validator keeps a checker for every Content-Type that it meets, so it is shown only ours.
    req.headers['content-type'] = req.body === undefined ? undefined : 'application/json';
    Object.defineProperty(req, 'query', {
      value: { ...res.locals.query },
      writable: true,
      configurable: true,
    });
    // Every GET also answers HEAD (RFC 9110, 9.1).
    const { method, originalUrl } = req;
    if (method === 'HEAD') req.method = 'GET';
    req.originalUrl = req.path;
    void validator(req, res, (error?: unknown) => {
      [req.method, req.originalUrl] = [method, originalUrl];
      const route = (req as { openapi?: { openApiRoute?: string } }).openapi?.openApiRoute;
      res.locals.operation = route && `${method} ${route}`;
      if (shape !== undefined && !error) {
        if (passed.size === MAX_SHAPES) passed.clear();
        passed.set(shape, res.locals.operation);
      }
      next(error);
    });
  };
}
