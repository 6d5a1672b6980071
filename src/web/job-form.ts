// Turns the form for common jobs into the JSON of the advanced view, which is what is sent.
import type { Schemas } from '../api/schemas.js';
import { byId, element } from './dom.js';
import { kindGroups } from './kind-fields.js';

const SAVED_KEY = 'ballast-job';

/** What has been typed. It lasts as long as the tab, so the form is the same after Back or a reload. */
interface Draft {
  fields: Record<string, string>;
  /** The JSON, if that was edited after the fields. */
  json?: string;
}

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
    seed: text('seed'),
    ...plans[text('plan')!],
    content: text('kind') ? { kind: text('kind') } : undefined,
    changes: text('changes') ? true : undefined,
    awkwardNames: text('awkwardNames') ? true : undefined,
    specialFiles: text('specialFiles') ? true : undefined,
    ttl: text('ttl')?.toLowerCase() === 'never' ? undefined : text('ttl'),
  };
}

function freshDraft(): Draft {
  return { fields: { seed: Math.random().toString(36).slice(2, 8) } };
}

export class JobForm {
  private readonly form = byId<HTMLFormElement>('job-form');
  private readonly editor = byId<HTMLTextAreaElement>('job');
  private readonly draft =
    (JSON.parse(sessionStorage.getItem(SAVED_KEY) ?? 'null') as Draft | null) ?? freshDraft();

  constructor() {
    this.form.addEventListener('input', ({ target }) => {
      const { name, value } = target as HTMLInputElement;
      this.draft.json = target === this.editor ? value : undefined;
      if (name) this.draft.fields[name] = value;
      this.show();
    });
    this.show();
  }

  get json(): string {
    return this.editor.value;
  }

  offerKinds(kinds: Schemas['Kind'][]): void {
    byId('job-kind').replaceChildren(...kindGroups(kinds));
    this.show();
  }

  offerVolumes(volumes: Schemas['Volume'][]): void {
    const list = byId<HTMLSelectElement>('job-volume');
    if (String([...list.options].map(({ value }) => value)) === String(volumes.map(({ name }) => name)))
      return;
    list.replaceChildren(...volumes.map(({ name }) => element('option', {}, name)));
    this.show();
  }

  private show(): void {
    const { form, draft, editor } = this;
    for (const [name, value] of Object.entries(draft.fields)) {
      const field = form.elements.namedItem(name) as HTMLInputElement | HTMLSelectElement;
      const isOffered = !('options' in field) || [...field.options].some((option) => option.value === value);
      if (field.value !== value && isOffered) field.value = value;
    }
    const plan = byId<HTMLSelectElement>('job-plan').value;
    for (const label of form.querySelectorAll<HTMLElement>('[data-plan]')) {
      label.hidden = !label.dataset.plan!.split(' ').includes(plan);
      label.querySelector<HTMLInputElement>('input, select')!.disabled = label.hidden;
    }
    const json = draft.json ?? JSON.stringify(specOf(form), null, 2);
    if (editor.value !== json) editor.value = json;
    sessionStorage.setItem(SAVED_KEY, JSON.stringify(draft));
  }
}
