// Turns the form for common jobs into the JSON of the advanced view, which is what is sent.
import type { Schemas } from '../api/schemas.js';
import { byId, element } from './dom.js';

function specOf(form: HTMLFormElement): Schemas['JobSpec'] {
  const data = new FormData(form);
  const text = (name: string): string | undefined => (data.get(name) as string | null)?.trim() || undefined;
  const number = (name: string): number | undefined =>
    text(name) === undefined ? undefined : Number(text(name));
  const plans: Record<string, Schemas['JobSpec']> = {
    files: { files: [{ size: text('size') ?? '', count: number('count') }] },
    ladder: { preset: 'ladder', count: number('each'), maxSize: text('maxSize') },
    share: { preset: 'share', totalSize: text('totalSize') },
    fill: { fill: { usedPercent: number('usedPercent') } },
  };
  return {
    volume: text('volume'),
    directory: text('directory'),
    ...plans[text('plan')!],
    content: text('kind') ? { kind: text('kind') } : undefined,
    changes: text('changes') ? true : undefined,
    awkwardNames: text('awkwardNames') ? true : undefined,
    specialFiles: text('specialFiles') ? true : undefined,
    ttl: text('ttl'),
  };
}

export class JobForm {
  private readonly form = byId<HTMLFormElement>('job-form');
  private readonly editor = byId<HTMLTextAreaElement>('job');
  private readonly volumes = byId<HTMLSelectElement>('job-volume');

  constructor() {
    this.form.addEventListener('input', ({ target }) => target === this.editor || this.update());
    this.update();
  }

  get json(): string {
    return this.editor.value;
  }

  /** The job without what only writing needs. JSON that does not parse goes as it is, so that the server names its fault. */
  get setJson(): string {
    try {
      return JSON.stringify({ ...(JSON.parse(this.json) as object), volume: undefined, ttl: undefined });
    } catch {
      return this.json;
    }
  }

  offerVolumes(volumes: Schemas['Volume'][]): void {
    if (this.volumes.length > 0) return;
    const isUntouched = this.json === this.jsonOfFields;
    this.volumes.append(...volumes.map(({ name }) => element('option', {}, name)));
    if (isUntouched) this.update();
  }

  private get jsonOfFields(): string {
    return JSON.stringify(specOf(this.form), null, 2);
  }

  private update(): void {
    const plan = byId<HTMLSelectElement>('job-plan').value;
    for (const label of this.form.querySelectorAll<HTMLElement>('[data-plan]')) {
      label.hidden = !label.dataset.plan!.split(' ').includes(plan);
      label.querySelector<HTMLInputElement>('input, select')!.disabled = label.hidden;
    }
    this.editor.value = this.jsonOfFields;
  }
}
