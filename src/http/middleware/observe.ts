import type { Context, Handler } from '../context.js';
import { Lifetime } from '../transfer/lifetime.js';

/** nginx's number for a client that left before it was answered. */
const CLIENT_LEFT = 499;

/** Starts a request's lifetime, and counts and logs it at the end. The query and the headers are never logged. */
export function observe(context: Context): Handler {
  const { metrics, log } = context;
  return (req, res, next) => {
    const lifetime = (res.locals.lifetime = new Lifetime(res));
    if (context.phase !== 'serving' && req.httpVersionMajor === 1) res.setHeader('Connection', 'close');
    lifetime.onEnd(() => {
      const { operation = 'other' } = res.locals;
      const status = res.headersSent ? res.statusCode : CLIENT_LEFT;
      const seconds = lifetime.ageMs / 1000;
      metrics.countRequest(operation, status, seconds);
      if (!log.isLevelEnabled('debug')) return;
      log.debug({ operation, path: req.path, status, seconds, finished: res.writableFinished }, 'request');
    });
    next();
  };
}
