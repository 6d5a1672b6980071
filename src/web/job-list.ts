import type { Schemas } from '../api/schemas.js';
import { type Refusal, download, request } from './client.js';
import { byId, element, setText, whileBusy } from './dom.js';
import { factsOf, figuresOf, remarksOf, verdictOf } from './job-texts.js';

type Job = Schemas['Job'];

interface Actions {
  reload(): Promise<void>;
  makeSet(job: Job): Promise<void>;
}

interface Row {
  item: HTMLElement;
  update(job: Job): void;
  showCheck(check: Job | undefined): void;
}

/** A manifest needs the token, so it goes through the page's memory. */
const MAX_MANIFEST_FILES = 1_000_000;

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
function createRow(first: Job, { reload, makeSet }: Actions): Row {
  let latest = first;
  /** The last refusal was for an outage or a token, so it ends when the server answers again. */
  let isPassing = false;
  /** The button that had the focus when it was hidden. It gets it back once the job has ended. */
  let resting: HTMLElement | undefined;
  const { id, type, volume, directory } = first;
  const name = `${type === 'verify' ? 'Check of ' : ''}${volume}: ${directory}`;
  const state = element('span');
  const line = (className: string): HTMLElement => element('p', { className });
  const facts = line('hint');
  const figures = line('hint');
  const verdict = line('remarks');
  const remarks = line('remarks');
  const problem = line('problem');
  const refusal = line('problem');
  refusal.role = 'alert';
  const progress = element('progress', { max: 1, ariaLabel: `Progress of ${name}` });
  const button = (label: string, action: () => Promise<unknown> | undefined): HTMLElement => {
    const act = async (): Promise<void> => {
      setText(byId('jobs-warning'), '');
      const error = await Promise.resolve()
        .then(action)
        .then(
          () => undefined,
          (error: Refusal) => error,
        );
      setText(refusal, error?.message ?? '');
      isPassing = error?.status === 0 || error?.status === 401;
      await reload();
    };
    const made = element('button', { ariaLabel: `${label} ${name}` }, label);
    made.addEventListener('click', ({ detail }) => detail > 1 || whileBusy(made, act));
    return made;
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
  const set = button('Data set', () => makeSet(latest));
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
  const title = element('p', {}, element('b', {}, name), ' ', state);
  const buttons = element(
    'div',
    { className: 'buttons' },
    verify,
    checkCopy,
    advance,
    manifest,
    set,
    cancel,
    remove,
  );
  const item = element(
    'li',
    { tabIndex: -1 },
    title,
    facts,
    progress,
    figures,
    remarks,
    problem,
    verdict,
    refusal,
    buttons,
  );
  const showButtons = ({ finishedAt, filesRemovedAt, generation, spec }: Job): void => {
    const focused = document.activeElement as HTMLElement;
    manifest.hidden = type !== 'write';
    set.hidden = manifest.hidden || (spec.fill !== undefined && spec.fill.bytes === undefined);
    checkCopy.hidden = type !== 'write' || finishedAt === undefined;
    verify.hidden = checkCopy.hidden || filesRemovedAt !== undefined;
    advance.hidden = verify.hidden || generation === undefined;
    cancel.hidden = finishedAt !== undefined;
    if (focused.hidden && buttons.contains(focused)) {
      resting = focused;
      item.focus({ preventScroll: true });
    } else if (focused === item && resting && !resting.hidden) resting.focus({ preventScroll: true });
  };
  return {
    item,
    update(job) {
      if (isPassing || job.state !== latest.state) setText(refusal, '');
      latest = job;
      setText(state, (state.className = job.state));
      const done =
        job.bytesTotal > 0
          ? (job.bytesWritten + job.bytesSkipped) / job.bytesTotal
          : job.filesWritten / job.filesTotal;
      progress.value = job.state === 'succeeded' ? 1 : done || 0;
      setText(facts, factsOf(job));
      setText(figures, figuresOf(job));
      setText(problem, job.error?.detail ?? '');
      setText(remarks, remarksOf(job));
      showButtons(job);
    },
    showCheck(check) {
      const className = `remarks ${check?.state ?? ''}`;
      if (verdict.className !== className) setText(refusal, '');
      verdict.className = className;
      setText(verdict, check ? verdictOf(check) : '');
    },
  };
}

/** Returns a function that shows a page of jobs. A check that has ended shows on the row of the job that it checks, if there is one. */
export function createJobList(actions: Actions): (page: Schemas['JobList']) => void {
  const rows = new Map<string, Row>();
  const list = byId('jobs');
  return ({ jobs, nextCursor }) => {
    const ids = new Set(jobs.map(({ id }) => id));
    const shown = jobs.filter(
      ({ verifies = '', finishedAt }) => !ids.has(verifies) || finishedAt === undefined,
    );
    for (const [id, { item }] of rows) {
      if (shown.some((job) => job.id === id)) continue;
      item.remove();
      rows.delete(id);
    }
    for (const [i, job] of shown.entries()) {
      const row = rows.get(job.id) ?? createRow(job, actions);
      if (!rows.has(job.id)) list.insertBefore(row.item, list.children[i] ?? null);
      rows.set(job.id, row);
      row.update(job);
      row.showCheck(jobs.find(({ verifies }) => verifies === job.id));
    }
    setText(
      byId('jobs-note'),
      jobs.length === 0 ? 'No jobs.' : nextCursor ? `The newest ${jobs.length}.` : '',
    );
  };
}
