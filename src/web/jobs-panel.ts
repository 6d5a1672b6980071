import type { Schemas } from '../api/schemas.js';
import { formatFiles, formatPlan } from '../units/format.js';
import { Refusal, obstacleTo, requestJson } from './client.js';
import { afterTyping, byId, repeat } from './dom.js';
import { JobForm } from './job-form.js';
import { createJobList } from './job-list.js';
import { showVolumes } from './volume-bars.js';

interface Outcome {
  note: string;
  className?: string;
  planned?: Schemas['DryRun'];
}

function post<T>(path: string, body: string): Promise<T> {
  return requestJson<T>(path, { method: 'POST', body });
}

function describePlan(plan: Schemas['DryRun']): string {
  const first = plan.sample.slice(0, 1).map(({ path }) => `The first file is ${path}.`);
  return [formatPlan(plan), ...first, ...(plan.warnings ?? [])].join(' ');
}

/** Shows volumes and jobs, tries and starts jobs, and makes data sets. */
export class JobsPanel {
  private readonly form = new JobForm();
  private readonly showJobs = createJobList(() => this.load());
  /** The dry run of the job in the form, which is drawn on its volume's bar. */
  private planned: Schemas['DryRun'] | undefined;
  /** Asking again is of no use until the token changes. */
  private isRefused = false;
  private latest = { load: 0, action: 0 };

  constructor() {
    const tryLater = afterTyping(() => obstacleTo('jobs') ?? void this.noting(() => this.dryRun()));
    const act = (action: () => Promise<Outcome>): void => (tryLater.cancel(), void this.noting(action));
    byId('job-form').addEventListener('input', () => ((byId('set-result').hidden = true), tryLater.call()));
    byId('job-form').addEventListener('submit', (event) => (event.preventDefault(), act(() => this.start())));
    byId('dry-run').addEventListener('click', () => act(() => this.dryRun()));
    byId('make-set').addEventListener('click', () => act(() => this.makeSet()));
    repeat(1000, () => (this.isRefused ? Promise.resolve() : this.load()));
  }

  async load(): Promise<void> {
    const turn = ++this.latest.load;
    try {
      const obstacle = obstacleTo('jobs');
      if (obstacle) throw new Refusal(obstacle, 401);
      const { volumes } = await requestJson<Schemas['VolumeList']>('v1/volumes');
      const page = await requestJson<Schemas['JobList']>('v1/jobs?limit=50');
      if (turn !== this.latest.load) return;
      showVolumes(volumes, this.planned);
      this.showJobs(page);
      this.form.offerVolumes(volumes);
      [this.isRefused, byId('access').textContent] = [false, ''];
    } catch (error) {
      const { status, message } = error as Refusal;
      [this.isRefused, byId('access').textContent] = [status === 401 || status === 403, message];
    }
  }

  private async dryRun(): Promise<Outcome> {
    const planned = await post<Schemas['DryRun']>('v1/jobs?dryRun=true', this.form.json);
    return { note: describePlan(planned), planned };
  }

  private async start(): Promise<Outcome> {
    return { note: `Started the job ${(await post<Schemas['Job']>('v1/jobs', this.form.json)).id}.` };
  }

  private async makeSet(): Promise<Outcome> {
    const { url, s3, filesTotal, bytesTotal, warnings } = await post<Schemas['DataSet']>(
      'v1/sets',
      this.form.setJson,
    );
    // A proxy may add a prefix that the server does not know.
    const { href } = new URL(url.slice(url.lastIndexOf('v1/sets/')), location.href);
    byId<HTMLInputElement>('set-url').value = byId<HTMLAnchorElement>('set-link').href = href;
    byId<HTMLInputElement>('set-key').value = s3?.accessKeyId ?? '';
    byId('set-bucket').textContent = s3?.bucket ?? '';
    byId('set-endpoint').textContent = href
      .slice(0, href.lastIndexOf('/v1/sets/'))
      .replace('//localhost', '//127.0.0.1');
    byId('set-s3').hidden = !s3;
    byId('set-result').hidden = false;
    const size = bytesTotal === undefined ? `${filesTotal} files` : formatFiles(filesTotal, bytesTotal);
    return { note: [`The data set has ${size}. Nothing is written to a disk.`, ...warnings].join(' ') };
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
