import type { Schemas } from '../../api/schemas.js';
import { quote } from '../../errors.js';
import { NO_CHANGES } from '../../plans/generations.js';
import type { JobRecord } from '../records/record.js';
import type { AdvanceShare } from '../tasks/advance/file-changer.js';

const NAMED_FILES = 3;

/** What a record gains when every thread has done its share of an advance. */
export function advanced({ warnings }: JobRecord, shares: AdvanceShare[]): Partial<JobRecord> {
  const changed = { ...NO_CHANGES, newBytes: 0 };
  for (const share of shares) {
    for (const count of Object.keys(changed) as (keyof Schemas['Changed'])[])
      changed[count] += share.changed[count];
  }
  const filesLeft = shares.reduce((sum, share) => sum + share.filesLeft, 0);
  const named = shares.flatMap(({ leftPaths }) => leftPaths).slice(0, NAMED_FILES);
  const left = `Files left as they were: ${filesLeft}, such as ${named.map(quote).join(', ')}. Something else has touched, changed or replaced them, or has them open for writing.`;
  return { advancingFrom: undefined, changed, warnings: filesLeft > 0 ? [...warnings, left] : warnings };
}
