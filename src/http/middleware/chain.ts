import type { Handler } from '../context.js';

/** Runs handlers in order as one layer of the router, which spends more on each layer than most of these take. */
export function chain(...handlers: Handler[]): Handler {
  return (req, res, next) => {
    let done = 0;
    const step = (error?: unknown): void => {
      if (error || done === handlers.length) next(error);
      else void handlers[done++]!(req, res, step)?.catch(next);
    };
    step();
  };
}
