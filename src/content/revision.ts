import { quote } from '../errors.js';
import { invalidOption } from './core/options.js';

/** Which layout a spec gets. A new revision corrects files that readers refuse or misread, and changes nothing else. */
export type Revision = 1 | 2;

export const REVISIONS: readonly Revision[] = [1, 2];
export const LATEST_REVISION: Revision = 2;

export function parseRevision(input: unknown): Revision {
  const revision = REVISIONS.find((revision) => String(revision) === String(input));
  if (revision) return revision;
  throw invalidOption(`${quote(input)} is not one of ${REVISIONS.join(', ')}.`);
}
