import type { Schemas } from '../../api/schemas.js';
import { RevisionComparison, describeDifference } from '../../content/core/compare.js';
import type { Content } from '../../content/recipe.js';
import { BallastError } from '../../errors.js';
import { KB } from '../../units/size.js';
import type { Context, Handler, Res } from '../context.js';
import type { MemoryBudget } from '../memory/budget.js';
import type { Contents } from '../memory/contents.js';
import { redirectOf, sendRedirect } from '../response/redirects.js';
import { FormReader, isForm } from '../transfer/form.js';
import type { Transfers } from '../transfer/transfers.js';
import { fixedParametersOf } from './parameters.js';

/** The redirects after which a client sends its body again. Any other may be part of a download's query that is reused. */
const RESENDING_STATUSES = [307, 308];

function assertOneFile({ fault, filesTotal }: FormReader): void {
  if (fault !== undefined) throw new BallastError('invalid_request', `The form cannot be read: ${fault}.`);
  if (filesTotal !== 1)
    throw new BallastError(
      'invalid_request',
      `The form has ${filesTotal} files, and must have one, as curl -F file=@FILE sends it.`,
    );
}

function sendVerdict(res: Res, comparison: RevisionComparison<Content>, subject: string): void {
  const { content, difference } = comparison.result();
  if (difference) {
    const isFromData = /^application\/x-www-form-urlencoded/i.test(res.locals.contentType ?? '');
    const hint = isFromData ? ' If it came from curl -d, which drops line ends, use curl -T FILE.' : '';
    throw new BallastError(
      'content_mismatch',
      `${subject} is not this content: ${describeDifference(difference)}.${hint}`,
      { ...difference },
    );
  }
  res.setHeader('X-Ballast-Revision', content.revision);
  res.json({ bytes: content.size } satisfies Schemas['Verified']);
}

export function verify(
  { config }: Context,
  contents: Contents,
  transfers: Transfers,
  memory: MemoryBudget,
): Handler {
  const window = Buffer.allocUnsafeSlow(64 * KB);
  return async (req, res) => {
    const { query, contentType, lifetime } = res.locals;
    const candidates = await contents.openRevisions(res, req.params.name!, fixedParametersOf(config, res));
    const redirect = redirectOf(query);
    if (redirect && RESENDING_STATUSES.includes(redirect.status))
      return sendRedirect(transfers, res, redirect);
    const ofBody = new RevisionComparison(candidates, window);
    const ofFile = new RevisionComparison(candidates, window);
    const form = isForm(contentType) ? new FormReader(contentType!, (chunk) => ofFile.add(chunk)) : undefined;
    // A body may be the content itself, whatever its Content-Type says.
    const received = await transfers.receive(res, {}, (chunk) => {
      if (!form || ofBody.isRightSoFar) ofBody.add(chunk);
      if (form) memory.grow(res, form.add(chunk));
      return form && 'kept';
    });
    if (!received) return;
    if (!form || !ofBody.result().difference) return sendVerdict(res, ofBody, 'The body');
    await form.end(lifetime);
    assertOneFile(form);
    sendVerdict(res, ofFile, "The form's file");
  };
}
