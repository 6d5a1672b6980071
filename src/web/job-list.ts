import type { Schemas } from '../api/schemas.js';
import { formatBytes, formatSeconds } from '../units/format.js';
import { byId, element } from './dom.js';

type Job = Schemas['Job'];

/** Sends a request about a job, and shows how it went. */
export type Act = (method: string, path: string) => Promise<void>;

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

/** A row is changed in place, so that the keyboard's focus stays where it is. */
function createRow(
  { id, type, volume, directory }: Job,
  act: Act,
): { item: HTMLElement; update(job: Job): void } {
  const name = `${type === 'verify' ? 'Verify ' : ''}${volume}: ${directory}`;
  const [state, figures, problem] = [
    element('span'),
    element('p', { className: 'hint' }),
    element('p', { className: 'problem' }),
  ];
  const progress = element('progress', { max: 1, ariaLabel: `Progress of ${name}` });
  const cancel = element('button', { ariaLabel: `Cancel ${name}` }, 'Cancel');
  const remove = element('button', { ariaLabel: `Delete ${name}` }, 'Delete');
  cancel.addEventListener('click', () => {
    remove.focus();
    void act('POST', `v1/jobs/${id}/cancel`);
  });
  remove.addEventListener('click', () => {
    if (!confirm(`Delete the job ${name}${type === 'write' ? ' and the files that it wrote' : ''}?`)) return;
    byId('jobs-title').focus();
    void act('DELETE', `v1/jobs/${id}`);
  });
  const text = element(
    'div',
    {},
    element('p', { title: id }, element('b', {}, name), ' ', state),
    progress,
    figures,
    problem,
  );
  return {
    item: element('li', {}, text, element('div', {}, cancel, remove)),
    update(job) {
      Object.assign(state, { textContent: job.state, className: job.state });
      const done =
        job.bytesTotal > 0
          ? (job.bytesWritten + job.bytesSkipped) / job.bytesTotal
          : job.filesWritten / job.filesTotal;
      progress.value = job.state === 'succeeded' ? 1 : done || 0;
      figures.textContent = figuresOf(job);
      problem.textContent = job.error?.detail ?? '';
      cancel.hidden = job.finishedAt !== undefined;
    },
  };
}

/** Returns a function that shows a page of jobs. */
export function createJobList(act: Act): (page: Schemas['JobList']) => void {
  const rows = new Map<string, ReturnType<typeof createRow>>();
  const list = byId('jobs');
  return ({ jobs, nextCursor }) => {
    for (const [id, { item }] of rows) {
      if (jobs.some((job) => job.id === id)) continue;
      item.remove();
      rows.delete(id);
    }
    for (const [i, job] of jobs.entries()) {
      const row = rows.get(job.id) ?? createRow(job, act);
      if (!rows.has(job.id)) list.insertBefore(row.item, list.children[i] ?? null);
      rows.set(job.id, row);
      row.update(job);
    }
    byId('jobs-note').textContent =
      jobs.length === 0 ? 'No jobs.' : nextCursor ? `The newest ${jobs.length}.` : '';
  };
}
