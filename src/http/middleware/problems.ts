import { columnsAdvice } from '../../content/tables/plain/table.js';
import { BallastError, quote, toProblem } from '../../errors.js';
import type { Context, Req, Res } from '../context.js';
import { sendProblem } from '../response/problem.js';
import { cutShort } from '../transfer/faults.js';
import { ClientLeft } from '../transfer/lifetime.js';

/** An error of Express's or of the validator's. */
interface HttpError {
  status?: number;
  message: string;
  headers?: { Allow?: string };
  errors?: { path: string; message: string }[];
}

const RETRY_AFTER_SECONDS = 1;

function translate(error: unknown, req: Req, res: Res): unknown {
  const { status = 500, message, headers, errors = [] } = error as HttpError;
  if (error instanceof BallastError || status >= 500) return error;
  if (status === 404)
    return new BallastError('not_found', `There is no route ${quote(req.path)}. /docs lists the routes.`);
  if (status === 405) {
    const allowed = [
      ...new Set(
        headers?.Allow?.split(/, */).flatMap((method) => (method === 'GET' ? [method, 'HEAD'] : method)),
      ),
    ];
    res.setHeader('Allow', allowed.sort().join(', '));
    return new BallastError(
      'method_not_allowed',
      `${quote(req.path)} takes ${allowed.join(', ')}, not ${req.method}.`,
    );
  }
  const [first] = errors;
  const name = first && /^\/(?:query|headers)\/(.+)/.exec(first.path)?.[1];
  if (!name) return new BallastError('invalid_request', `${message}.`);
  if (/^Unknown/.test(first.message)) {
    return new BallastError(
      'unknown_option',
      `This route takes no parameter ${quote(name)}. /docs lists those that it takes.`,
    );
  }
  const value = res.locals.query[name] ?? '';
  const advice = name === 'columns' ? columnsAdvice(value) : '';
  return new BallastError(
    'invalid_option',
    value === '' ? `${name}: ${first.message}.` : `${name}: ${quote(value)} ${first.message}.${advice}`,
  );
}

/** Answers every error as an RFC 9457 problem. */
export function problems({
  log,
  metrics,
}: Context): (error: unknown, req: Req, res: Res, next: unknown) => void {
  // Express tells an error handler by its four parameters.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  return (error, req, res, _next) => {
    if (error instanceof ClientLeft) return;
    const problem = toProblem(translate(error, req, res));
    if (problem.status === 500) {
      log.error({ err: error, operation: res.locals.operation }, 'a request failed');
      problem.detail = 'Something went wrong in the server. Its log has the cause.';
    } else metrics.countRefusal(problem.code);
    if (res.headersSent) return cutShort(res);

    if (problem.status !== 416) res.removeHeader('Content-Range');
    if (problem.status === 503) res.setHeader('Retry-After', RETRY_AFTER_SECONDS);
    // A connection that stayed open would hold memory and a descriptor while its client waits to try again.
    if (problem.code === 'too_many_streams' && req.httpVersionMajor === 1)
      res.setHeader('Connection', 'close');
    sendProblem(res, problem);
  };
}
