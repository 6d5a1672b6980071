import type { Schemas } from '../../api/schemas.js';
import { BallastError, messageOf } from '../../errors.js';
import { MAX_SPEC_BYTES, createChecker } from '../../plans/job-spec.js';
import { decodeText } from '../../runtime/decode-text.js';
import { sizeLabel } from '../../units/size.js';
import type { Handler } from '../context.js';
import { readBody } from '../transfer/read-body.js';

function checkLength(bytes: number): void {
  if (bytes <= MAX_SPEC_BYTES) return;
  throw new BallastError('body_too_large', `A job may take up to ${sizeLabel(MAX_SPEC_BYTES)} of JSON.`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new BallastError(
      'invalid_request',
      `The body is not JSON: ${text.trim() ? messageOf(error) : 'it is empty'}.`,
    );
  }
}

/** Reads a job, or a request about one, as JSON, whatever its Content-Type says: `curl -d` calls every body a form. */
export function readJobBody(schema: keyof Schemas): Handler {
  const check = createChecker(schema);
  return async (req, res, next) => {
    checkLength(Number(req.headers['content-length'] ?? 0));
    const chunks: Buffer[] = [];
    let bytes = 0;
    const length = await readBody(res, (chunk) => {
      checkLength((bytes += chunk.length));
      chunks.push(chunk);
    });
    if (length === undefined) return;
    const text = decodeText(Buffer.concat(chunks), 'The body');
    req.body = schema !== 'JobSpec' && text.trim() === '' ? {} : check(parseJson(text));
    next();
  };
}
