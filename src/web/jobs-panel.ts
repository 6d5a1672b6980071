import type { Schemas } from '../api/schemas.js';
import { formatPlan } from '../units/format.js';
import { obstacleTo } from './access.js';
import { Refusal, post, requestJson } from './client.js';
import { afterTyping, byId, repeat, setText, whileBusy } from './dom.js';
import { JobForm } from './job-form.js';
import { createJobList } from './job-list.js';
import { hideSet, showSet } from './set-result.js';
import { showVolumes } from './volume-bars.js';

interface Outcome {
  note: string;
  className?: string;
  planned?: Schemas['DryRun'];
}

function describePlan(plan: Schemas['DryRun']): string {
  const first = plan.sample.slice(0, 1).map(({ path }) => `The first file is ${path}.`);
  return [formatPlan(plan), ...first, ...(plan.warnings ?? [])].join(' ');
}

/** Shows volumes and jobs, tries and starts jobs, and makes data sets. */
export class JobsPanel {
  readonly form = new JobForm();
  private readonly showJobs = createJobList({
    reload: () => this.load(),
    makeSet: (job) => this.makeSetOf(job),
  });
  /** The dry run of the job in the form, which is drawn on its volume's bar. */
  private planned: Schemas['DryRun'] | undefined;
  /** Asking again is of no use until the token changes. */
  private isRefused = false;
  /** A refusal from while the server could not be used ends with that. */
  private wasDown = false;
  private latest = { load: 0, action: 0 };

  constructor() {
    const tryLater = afterTyping(() => obstacleTo('jobs') ?? void this.noting(() => this.dryRun()));
    const act = (id: string, action: () => Promise<Outcome>): void => {
      tryLater.cancel();
      void whileBusy(byId(id), () => this.noting(action));
    };
    byId('job-form').addEventListener('input', () => (hideSet(), tryLater.call()));
    byId('job-form').addEventListener(
      'submit',
      (event) => (event.preventDefault(), act('start', () => this.start())),
    );
    // The second click of a double click may come after a quick job has been accepted.
    byId('start').addEventListener('click', (event) => event.detail > 1 && event.preventDefault());
    byId('dry-run').addEventListener('click', () => act('dry-run', () => this.dryRun()));
    byId('make-set').addEventListener('click', () => act('make-set', () => this.makeSet(this.form.json)));
    repeat(1000, () => (this.isRefused ? Promise.resolve() : this.load()));
  }

  /** What was refused under the last token no longer holds. */
  restart(): Promise<void> {
    return this.noting(async () => ({ note: '' }));
  }

  private async load(): Promise<void> {
    const turn = ++this.latest.load;
    try {
      const obstacle = obstacleTo('jobs');
      if (obstacle) throw new Refusal(obstacle, 401);
      const { volumes } = await requestJson<Schemas['VolumeList']>('v1/volumes');
      const page = await requestJson<Schemas['JobList']>('v1/jobs?limit=100');
      if (turn !== this.latest.load) return;
      showVolumes(volumes, this.planned);
      this.showJobs(page);
      this.form.offerVolumes(volumes);
      setText(byId('access'), '');
      this.isRefused = false;
      if (this.wasDown && byId('job-note').className === 'problem') setText(byId('job-note'), '');
      this.wasDown = false;
    } catch (error) {
      const { status, message } = error as Refusal;
      if (turn !== this.latest.load) return;
      setText(byId('access'), message);
      this.isRefused = status === 401 || status === 403;
      this.wasDown = true;
    }
  }

  private async dryRun(): Promise<Outcome> {
    const planned = await post<Schemas['DryRun']>('v1/jobs?dryRun=true', this.form.json);
    return { note: describePlan(planned), planned };
  }

  private async start(): Promise<Outcome> {
    return { note: `Started the job ${(await post<Schemas['Job']>('v1/jobs', this.form.json)).id}.` };
  }

  private async makeSet(json: string): Promise<Outcome> {
    return { note: await showSet(json) };
  }

  private async makeSetOf({ spec, seed, revision, directory, generation }: Schemas['Job']): Promise<void> {
    hideSet();
    await this.noting(() => this.makeSet(JSON.stringify({ ...spec, seed, revision, directory, generation })));
    byId('job-note').scrollIntoView({ block: 'center' });
  }

  /** Shows what an action came to, unless a later one has begun. */
  private async noting(action: () => Promise<Outcome>): Promise<void> {
    const turn = ++this.latest.action;
    const {
      note,
      planned,
      className = '',
    } = await action().catch((error: Error): Outcome => ({ note: error.message, className: 'problem' }));
    if (turn !== this.latest.action) return;
    Object.assign(byId('job-note'), { textContent: note, className });
    this.planned = planned;
    await this.load();
  }
}
