// What checks and advances come to, in words. The page loads this module too.
import { formatBytes, formatCount } from '../units/format.js';
import type { Schemas } from './schemas.js';

type Finding = Schemas['Finding'];
type Verification = Schemas['Verification'];
export type Problem = Finding['problem'];

function changedBy({ firstMismatch, actualBytes = 0, expectedBytes }: Finding): string {
  const sizes = `${actualBytes} bytes, and not ${expectedBytes}`;
  if (actualBytes > expectedBytes && (firstMismatch ?? expectedBytes) === expectedBytes)
    return `is too long: ${sizes}`;
  return `is changed, first at offset ${firstMismatch}${actualBytes === expectedBytes ? '' : `: ${sizes}`}`;
}

const WORDING: Record<Problem, (finding: Finding) => string> = {
  missing: () => 'is missing',
  short: ({ actualBytes, expectedBytes }) => `is short: ${actualBytes} of ${expectedBytes} bytes`,
  changed: changedBy,
  extra: () => 'is extra',
  renamed: ({ actualPath }) => `is renamed to ${printable(actualPath!)}`,
  stale: ({ generation }) => `is stale, from generation ${generation}`,
  wrongTime: ({ actualTime, expectedTime }) => `has the time ${actualTime}, and not ${expectedTime}`,
  rewritten: () => 'was saved again, with the same content and other properties',
  unreadable: ({ cause }) => `is unreadable: ${printable(cause!)}`,
  missingFolder: () => 'is a missing folder',
  extraFolder: () => 'is an extra folder',
  wrongType: ({ actual, expected }) => `is a ${actual}, and not a ${expected}`,
  wrongMode: ({ actual, expected }) => `has the mode ${actual}, and not ${expected}`,
  wrongOwner: ({ actual, expected }) => `has the owner ${actual}, and not ${expected}`,
  wrongXattr: ({ xattr, actual, expected }) =>
    actual === undefined ? `lacks the attribute ${xattr}` : `has ${xattr}=0x${actual}, and not 0x${expected}`,
  wrongTarget: ({ actual, expected }) => `links to ${printable(actual!)}, and not to ${expected}`,
  splitLink: ({ expected }) => `is a separate file, and not a hard link to ${printable(expected!)}`,
  inflated: ({ bytesOnDisk }) => `is no longer sparse: it takes ${formatBytes(bytesOnDisk!)} on the disk`,
};

const ASPECT_NAMES: Partial<Record<Schemas['Aspect'], string>> = {
  symlinks: 'symbolic links',
  hardLinks: 'hard links',
  sparse: 'holes',
  xattrs: 'extended attributes',
  folderTimes: 'folder times',
};

/** What a tool may lose by design, and its user may accept. */
const OFTEN_ALLOWED: Problem[] = ['wrongTime', 'wrongMode', 'missingFolder', 'extraFolder', 'rewritten'];

export const PROBLEMS = Object.keys(WORDING) as Problem[];

export const NO_PROBLEMS = Object.fromEntries(PROBLEMS.map((problem) => [problem, 0])) as Record<
  Problem,
  number
>;

/**
 * A name from a copy may hold anything. Characters that steer a terminal or cannot be seen are escaped, and so is all
 * past ASCII in a name that is not in Unicode's composed form, which would look like its composed twin.
 */
export function printable(path: string): string {
  const escape = (character: string): string =>
    `\\u{${character.codePointAt(0)!.toString(16).toUpperCase()}}`;
  return path.replace(/[^/]+/g, (name) =>
    name.replace(
      name === name.normalize() ? /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/gu : /[^ -~]/gu,
      escape,
    ),
  );
}

function failuresOf(verification: Verification): Problem[] {
  return PROBLEMS.filter((problem) => verification[problem] > 0 && !verification.allowed.includes(problem));
}

export function hasPassed(verification: Verification): boolean {
  return failuresOf(verification).length === 0;
}

/** The findings to allow so that a check passes, if all that it fails on is of a kind that people allow. */
export function allowanceFor(verification: Verification): Problem[] | undefined {
  const failures = failuresOf(verification);
  const isMild = failures.length > 0 && failures.every((problem) => OFTEN_ALLOWED.includes(problem));
  return isMild && verification.generation === undefined ? [...verification.allowed, ...failures] : undefined;
}

export function describeFinding(finding: Finding): string {
  const { path, problem, trait } = finding;
  return `${printable(path)} ${WORDING[problem](finding)}${trait ? ` (trait: ${trait})` : ''}`;
}

/** Counts, as in "2 missing, 1 extra". */
export function describeProblems(verification: Verification, problems = failuresOf(verification)): string {
  return problems.map((problem) => `${verification[problem]} ${problem}`).join(', ');
}

function listed(words: string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} and ${words.at(-1)}` : words.join('');
}

/** What a copy was held to, as in "379 files and 27 folders, by bytes, times and modes". */
export function describeScope({ filesChecked, foldersChecked, checked }: Verification): string {
  const entries = [
    formatCount(filesChecked, 'file'),
    ...(foldersChecked > 0 ? [formatCount(foldersChecked, 'folder')] : []),
  ];
  const aspects = checked
    .filter((aspect) => aspect !== 'folders')
    .map((aspect) => ASPECT_NAMES[aspect] ?? aspect);
  return `${listed(entries)}, by ${listed(aspects)}`;
}

/** What else belongs to a verdict, in sentences. */
export function remarksOn(verification: Verification): string[] {
  const { allowed, notChecked, revision, generation } = verification;
  const excused = PROBLEMS.filter((problem) => verification[problem] > 0 && allowed.includes(problem));
  return [
    ...(excused.length > 0 ? [`Allowed: ${describeProblems(verification, excused)}.`] : []),
    ...(notChecked.includes('times')
      ? [
          "Not checked: times. fileTimes counts back from when the job ran, which only the job's record knows.",
        ]
      : []),
    ...(revision === undefined
      ? []
      : [`The job states no revision, and its files are of revision ${revision}.`]),
    ...(generation === undefined ? [] : [`It is a right copy of generation ${generation}.`]),
  ];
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
