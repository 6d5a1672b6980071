import type { Context, Handler, Locals } from '../context.js';
import { Lifetime } from '../transfer/lifetime.js';

/** nginx's number for a client that left before it was answered. */
const CLIENT_LEFT = 499;

/** With every field there from the start, all requests' locals have one shape, which V8 reads faster. */
function localsOf(lifetime: Lifetime): Locals {
  return {
    lifetime,
    query: {},
    operation: undefined,
    contentType: undefined,
    heldBytes: undefined,
    hasContinued: false,
    hasSlot: false,
    isDraining: false,
    isPrivate: false,
    errorForm: undefined,
  };
}

/** Starts a request's lifetime, and counts and logs it at the end. The query and the headers are never logged. */
export function observe(context: Context): Handler {
  const { metrics, log, open } = context;
  const isLogged = log.isLevelEnabled('debug');
  return (req, res, next) => {
    const lifetime = new Lifetime(res);
    res.locals = localsOf(lifetime);
    lifetime.onEnd(open.add(res));
    if (context.phase !== 'serving' && req.httpVersionMajor === 1) res.setHeader('Connection', 'close');
    lifetime.onEnd(() => {
      const { operation = 'other' } = res.locals;
      const status = res.headersSent ? res.statusCode : CLIENT_LEFT;
      const seconds = lifetime.ageMs / 1000;
      metrics.countRequest(operation, status, seconds);
      if (!isLogged) return;
      log.debug({ operation, path: req.path, status, seconds, finished: res.writableFinished }, 'request');
    });
    next();
  };
}
