import type { Schemas } from '../api/schemas.js';
import { formatPlan } from '../units/format.js';
import { Refusal, obstacleTo, request, requestJson } from './client.js';
import { byId, repeat } from './dom.js';
import { createJobList } from './job-list.js';
import { showVolumes } from './volume-bars.js';

function exampleJob(volume: string): string {
  return `{\n  "volume": ${JSON.stringify(volume)},\n  "files": [{ "size": "1MB", "count": 100 }],\n  "content": { "kind": "random" },\n  "ttl": "1h"\n}`;
}

function describePlan(plan: Schemas['DryRun']): string {
  const [first] = plan.sample;
  return formatPlan(plan) + (first ? ` The first file is ${first.path}.` : '');
}

/** Shows volumes and jobs, and starts, cancels and deletes jobs. */
export class JobsPanel {
  private readonly editor = byId<HTMLTextAreaElement>('job');
  private readonly showJobs = createJobList((method, path) =>
    this.noting(() => request(path, { method }).then(() => '')),
  );
  /** Asking again is of no use until the token changes. */
  private isRefused = false;
  private latest = 0;

  constructor() {
    const post = <T>(path: string): Promise<T> =>
      requestJson<T>(path, { method: 'POST', body: this.editor.value });
    byId('dry-run').addEventListener(
      'click',
      () => void this.noting(async () => describePlan(await post('v1/jobs?dryRun=true'))),
    );
    byId('job-form').addEventListener('submit', (event) => {
      event.preventDefault();
      void this.noting(async () => `Started the job ${(await post<Schemas['Job']>('v1/jobs')).id}.`);
    });
    repeat(1000, () => (this.isRefused ? Promise.resolve() : this.load()));
  }

  async load(): Promise<void> {
    const turn = ++this.latest;
    try {
      const obstacle = obstacleTo('jobs');
      if (obstacle) throw new Refusal(obstacle, 401);
      const { volumes } = await requestJson<Schemas['VolumeList']>('v1/volumes');
      const page = await requestJson<Schemas['JobList']>('v1/jobs?limit=50');
      if (turn !== this.latest) return;
      showVolumes(volumes);
      this.showJobs(page);
      this.editor.defaultValue ||= exampleJob(volumes[0]!.name);
      [this.isRefused, byId('access').textContent] = [false, ''];
    } catch (error) {
      const { status, message } = error as Refusal;
      [this.isRefused, byId('access').textContent] = [status === 401 || status === 403, message];
    }
  }

  /** Shows what an action came to. */
  private async noting(action: () => Promise<string>): Promise<void> {
    const note = await action().then(
      (textContent) => ({ textContent, className: '' }),
      (error: Error) => ({ textContent: error.message, className: 'problem' }),
    );
    Object.assign(byId('job-note'), note);
    await this.load();
  }
}
