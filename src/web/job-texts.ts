// What a job's row says.
import type { Schemas } from '../api/schemas.js';
import {
  describeChanged,
  describeFinding,
  describeProblems,
  describeScope,
  hasPassed,
  remarksOn,
} from '../api/verdicts.js';
import { formatBytes, formatSeconds } from '../units/format.js';

type Job = Schemas['Job'];

const SHOWN_FINDINGS = 10;

export function figuresOf({
  filesWritten,
  filesTotal,
  bytesWritten,
  bytesTotal,
  bytesPerSecond,
  etaSeconds,
  state,
  filesRemovedAt,
}: Job): string {
  const figures = [
    `${filesWritten} of ${filesTotal} files`,
    `${formatBytes(bytesWritten)} of ${formatBytes(bytesTotal)}`,
  ];
  if (state === 'running') figures.push(`${formatBytes(bytesPerSecond)}/s`);
  if (state === 'running' && etaSeconds !== null) figures.push(`${formatSeconds(etaSeconds)} left`);
  if (filesRemovedAt) figures.push('removed by its ttl');
  return figures.join(', ');
}

function findingsOf({ verification, finishedAt }: Job): string[] {
  if (!verification || !finishedAt) return [];
  const scope = describeScope(verification);
  return [
    hasPassed(verification)
      ? `It matches: ${scope}.`
      : `It differs: ${describeProblems(verification)}. Checked ${scope}.`,
    ...remarksOn(verification),
    ...verification.findings.slice(0, SHOWN_FINDINGS).map(describeFinding),
  ];
}

export function remarksOf(job: Job): string {
  const { waitingFor, reached, generation, changed, warnings = [] } = job;
  return [
    ...(waitingFor ? [`Waiting: ${waitingFor}`] : []),
    ...(reached
      ? [`Reached ${reached.usedPercent}% used, with ${formatBytes(reached.freeBytes)} free.`]
      : []),
    ...(generation === undefined
      ? []
      : [`Generation ${generation}${changed ? `: ${describeChanged(changed)}` : ''}.`]),
    ...warnings.map((warning) => `Warning: ${warning}`),
    ...findingsOf(job),
  ].join('\n');
}

function timeOf(date: string): string {
  return new Date(date).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

/** What tells a job from others like it. */
export function factsOf({ id, seed, createdAt, expiresAt, filesRemovedAt }: Job): string {
  const end = expiresAt && !filesRemovedAt ? `, expires ${timeOf(expiresAt)}` : '';
  return `${id}, seed ${seed}, from ${timeOf(createdAt)}${end}`;
}

/** A check, as the row of the job that it checks shows it. */
export function verdictOf(check: Job): string {
  const lines =
    check.verification && check.finishedAt
      ? findingsOf(check)
      : [check.error?.detail ?? `It is ${check.state}.`];
  return [
    `Last check, of ${check.volume}: ${check.directory}, from ${timeOf(check.createdAt)}`,
    ...lines,
  ].join('\n');
}
