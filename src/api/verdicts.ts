// What checks and advances come to, in words. The page loads this module too.
import { formatBytes } from '../units/format.js';
import type { Schemas } from './schemas.js';

type Finding = Schemas['Finding'];
export type Problem = Finding['problem'];

const WORDING: Record<Problem, (finding: Finding) => string> = {
  missing: () => 'is missing',
  short: ({ actualBytes, expectedBytes }) => `is short: ${actualBytes} of ${expectedBytes} bytes`,
  changed: ({ firstMismatch, actualBytes, expectedBytes }) =>
    firstMismatch === undefined
      ? `is changed: ${actualBytes} bytes, and not ${expectedBytes}`
      : `is changed, first at offset ${firstMismatch}`,
  extra: () => 'is extra',
  renamed: ({ actualPath }) => `is renamed to ${actualPath}`,
  stale: ({ generation }) => `is stale, from generation ${generation}`,
  wrongTime: ({ actualTime, expectedTime }) => `has the time ${actualTime}, and not ${expectedTime}`,
  rewritten: () => 'is rewritten, with the right content',
  unreadable: ({ cause }) => `is unreadable: ${cause}`,
};

export const PROBLEMS = Object.keys(WORDING) as Problem[];

export const NO_PROBLEMS = Object.fromEntries(PROBLEMS.map((problem) => [problem, 0])) as Record<
  Problem,
  number
>;

export function isFailure(problem: Problem): boolean {
  return problem !== 'rewritten';
}

export function hasPassed(verification: Schemas['Verification']): boolean {
  return PROBLEMS.every((problem) => verification[problem] === 0 || !isFailure(problem));
}

export function describeFinding(finding: Finding): string {
  return `${finding.path} ${WORDING[finding.problem](finding)}`;
}

/** The counts that are not 0, as in "2 missing, 1 extra". */
export function describeProblems(verification: Schemas['Verification']): string {
  const found = PROBLEMS.filter((problem) => verification[problem] > 0);
  return found.map((problem) => `${verification[problem]} ${problem}`).join(', ');
}

export function describeChanged(changed: Schemas['Changed']): string {
  const { add, modify, append, rename, touch, stealth, shrink, recase, newBytes } = changed;
  const counts = [
    `${add} added, ${modify} modified, ${append} appended to, ${rename} renamed, ${touch} touched`,
    ...(stealth ? [`${stealth} changed by stealth`] : []),
    ...(shrink ? [`${shrink} shrunk`] : []),
    ...(recase ? [`${recase} renamed in letter case`] : []),
  ];
  return `${counts.join(', ')} and ${changed.delete} deleted, with ${formatBytes(newBytes)} of new data`;
}
