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
import { download, request } from './client.js';
import { byId, element } from './dom.js';

type Job = Schemas['Job'];

const SHOWN_FINDINGS = 10;
/** A manifest needs the token, so it goes through the page's memory. */
const MAX_MANIFEST_FILES = 1_000_000;

function figuresOf({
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

function findingsOf({ verification }: Job): string[] {
  if (!verification) return [];
  const scope = describeScope(verification);
  return [
    hasPassed(verification)
      ? `It matches: ${scope}.`
      : `It differs: ${describeProblems(verification)}. Checked ${scope}.`,
    ...remarksOn(verification),
    ...verification.findings.slice(0, SHOWN_FINDINGS).map(describeFinding),
  ];
}

function remarksOf(job: Job): string {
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

function downloadManifest({ id, filesTotal }: Job): Promise<void> {
  if (filesTotal > MAX_MANIFEST_FILES)
    throw new Error(`This manifest is too long for the page. Fetch /v1/jobs/${id}/manifest with curl.`);
  return download(`v1/jobs/${id}/manifest?format=csv`, `${id}.csv`);
}

/** Checks a job's files, or a copy of them, with the options of the page's form for checks. */
function check(id: string, copy?: { volume: string; directory: string }): Promise<unknown> {
  const [allow, generation] = ['check-allow', 'check-generation'].map((field) =>
    byId<HTMLInputElement>(field).value.trim(),
  );
  const options = {
    allow: allow ? allow.split(/[\s,]+/).filter(Boolean) : undefined,
    generation: /^\d+$/.test(generation!) ? Number(generation) : generation || undefined,
  };
  return request(`v1/jobs/${id}/verify`, { method: 'POST', body: JSON.stringify({ ...copy, ...options }) });
}

/** A row is changed in place, so that the keyboard's focus stays where it is. */
function createRow(first: Job, reload: () => Promise<void>): { item: HTMLElement; update(job: Job): void } {
  const { id, type, volume, directory } = first;
  const name = `${type === 'verify' ? 'Check of ' : ''}${volume}: ${directory}`;
  const state = element('span');
  const line = (className: string): HTMLElement => element('p', { className });
  const figures = line('hint');
  const remarks = line('remarks');
  const problem = line('problem');
  const refusal = line('problem');
  refusal.role = 'alert';
  const progress = element('progress', { max: 1, ariaLabel: `Progress of ${name}` });
  const button = (label: string, action: () => Promise<unknown> | undefined): HTMLElement => {
    const act = async (): Promise<void> => {
      refusal.textContent = await Promise.resolve()
        .then(action)
        .then(
          () => '',
          (error: Error) => error.message,
        );
      await reload();
    };
    return element('button', { ariaLabel: `${label} ${name}`, onclick: () => void act() }, label);
  };
  const verify = button('Verify', () => check(id));
  const checkCopy = button('Check a copy', () => {
    const place = prompt('Where is the copy? Give its volume and its folder.', `${volume}: `);
    if (place === null) return undefined;
    const [, onVolume = volume, folder = ''] = /^(?:([\w-]+):)?\s*(.*)$/.exec(place.trim())!;
    return check(id, { volume: onVolume, directory: folder || '.' });
  });
  const advance = button('Advance', () => request(`v1/jobs/${id}/advance`, { method: 'POST' }));
  const manifest = button('Manifest', () => downloadManifest(first));
  const cancel = button(
    'Cancel',
    () => (remove.focus(), request(`v1/jobs/${id}/cancel`, { method: 'POST' })),
  );
  const remove = button('Delete', async () => {
    if (!confirm(`Delete the job ${name}${type === 'write' ? ' and the files that it wrote' : ''}?`)) return;
    byId('jobs-title').focus();
    const { headers } = await request(`v1/jobs/${id}`, { method: 'DELETE' });
    byId('jobs-warning').textContent = headers.get('X-Ballast-Warning') ?? '';
  });
  const title = element('p', { title: id }, element('b', {}, name), ' ', state);
  const buttons = element(
    'div',
    { className: 'buttons' },
    verify,
    checkCopy,
    advance,
    manifest,
    cancel,
    remove,
  );
  return {
    item: element('li', {}, title, progress, figures, remarks, problem, refusal, buttons),
    update(job) {
      Object.assign(state, { textContent: job.state, className: job.state });
      const done =
        job.bytesTotal > 0
          ? (job.bytesWritten + job.bytesSkipped) / job.bytesTotal
          : job.filesWritten / job.filesTotal;
      progress.value = job.state === 'succeeded' ? 1 : done || 0;
      figures.textContent = figuresOf(job);
      problem.textContent = job.error?.detail ?? '';
      remarks.textContent = remarksOf(job);
      manifest.hidden = type !== 'write';
      checkCopy.hidden = type !== 'write' || job.finishedAt === undefined;
      verify.hidden = checkCopy.hidden || job.filesRemovedAt !== undefined;
      advance.hidden = verify.hidden || job.generation === undefined;
      cancel.hidden = job.finishedAt !== undefined;
    },
  };
}

/** Returns a function that shows a page of jobs. */
export function createJobList(reload: () => Promise<void>): (page: Schemas['JobList']) => void {
  const rows = new Map<string, ReturnType<typeof createRow>>();
  const list = byId('jobs');
  return ({ jobs, nextCursor }) => {
    for (const [id, { item }] of rows) {
      if (jobs.some((job) => job.id === id)) continue;
      item.remove();
      rows.delete(id);
    }
    for (const [i, job] of jobs.entries()) {
      const row = rows.get(job.id) ?? createRow(job, reload);
      if (!rows.has(job.id)) list.insertBefore(row.item, list.children[i] ?? null);
      rows.set(job.id, row);
      row.update(job);
    }
    byId('jobs-note').textContent =
      jobs.length === 0 ? 'No jobs.' : nextCursor ? `The newest ${jobs.length}.` : '';
  };
}
