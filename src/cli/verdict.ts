import type { Schemas } from '../api/schemas.js';
import { PROBLEMS, describeFinding, describeProblems, hasPassed } from '../api/verdicts.js';
import { formatFiles } from '../units/format.js';

const SHOWN_FINDINGS = 20;
const WRONG_FOLDER = 'No file is at its path. Should you have named a folder above or below this one?';

/** A name from a copy may hold anything, and must not steer the terminal. */
function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, (character) =>
    JSON.stringify(character)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '?'),
  );
}

/** The first findings of a check, and then what it comes to. `read` has the files that it checked and the bytes that it read. */
export function verdictLines(
  folder: string,
  verification: Schemas['Verification'],
  read: Pick<Schemas['Job'], 'filesWritten' | 'bytesWritten'>,
): string[] {
  const { findings, filesRead } = verification;
  const shown = findings.slice(0, SHOWN_FINDINGS).map(describeFinding).map(printable);
  const others = PROBLEMS.reduce((sum, problem) => sum + verification[problem], 0) - shown.length;
  const problems = describeProblems(verification);
  const verdict = hasPassed(verification)
    ? `${folder} matches${problems && ` (${problems})`}.`
    : `${folder} differs: ${problems}.`;
  const effort =
    filesRead === 0
      ? `Checked ${read.filesWritten} files, and read none.`
      : `Read ${formatFiles(filesRead, read.bytesWritten)}.`;
  const isMisplaced = verification.extra > 0 && verification.missing >= Math.max(1, read.filesWritten);
  return [
    ...shown,
    ...(others > 0 ? [`... and ${others} more.`] : []),
    ...(isMisplaced ? [WRONG_FOLDER] : []),
    `${verdict} ${effort}`,
  ];
}
