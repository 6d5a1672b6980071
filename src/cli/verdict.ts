import type { Schemas } from '../api/schemas.js';
import {
  PROBLEMS,
  allowanceFor,
  describeFinding,
  describeProblems,
  describeScope,
  hasPassed,
  printable,
  remarksOn,
} from '../api/verdicts.js';

const SHOWN_FINDINGS = 20;
const WRONG_FOLDER = 'No file is at its path. Should you have named a folder above or below this one?';

/** The first findings of a check, and then what it comes to. */
export function verdictLines(folder: string, verification: Schemas['Verification']): string[] {
  const { findings, extra, missing, filesChecked } = verification;
  const shown = findings.slice(0, SHOWN_FINDINGS).map(describeFinding);
  const others = PROBLEMS.reduce((sum, problem) => sum + verification[problem], 0) - shown.length;
  const scope = describeScope(verification);
  const verdict = hasPassed(verification)
    ? `matches: ${scope}.`
    : `differs: ${describeProblems(verification)}. Checked ${scope}.`;
  const allowance = allowanceFor(verification);
  return [
    ...shown,
    ...(others > 0 ? [`... and ${others} more.`] : []),
    ...(extra > 0 && missing >= Math.max(1, filesChecked) ? [WRONG_FOLDER] : []),
    `${printable(folder)} ${verdict}`,
    ...remarksOn(verification),
    ...(allowance ? [`If that is acceptable, it passes with --allow ${allowance.join(',')}.`] : []),
  ];
}
