import type { Schemas } from '../api/schemas.js';
import { formatBytes } from '../units/format.js';
import { obstacleTo, request, requestJson } from './client.js';
import { byId, element } from './dom.js';
import { PREVIEW_BYTES, firstBytes, previewOf } from './preview.js';

const TYPING_MS = 300;
/** A link cannot carry a token, so a private server's download goes through the page's memory. */
const MAX_PRIVATE_BYTES = 2 ** 30;

type Kind = Schemas['Kind'];

function fieldFor({ name, type, description, choices, default: fallback }: Schemas['Option']): HTMLElement {
  const values = type === 'boolean' ? ['false', 'true'] : choices;
  const input = values
    ? element(
        'select',
        { name },
        ...values.map((value) =>
          element(
            'option',
            { value: value === String(fallback) ? '' : value, selected: value === String(fallback) },
            value,
          ),
        ),
      )
    : element('input', { name, placeholder: String(fallback ?? ''), spellcheck: false });
  return element('label', { title: description }, name, input);
}

function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Lets people choose content, and gives them its preview, its URL and its download. */
export class ContentPanel {
  private kinds: Kind[] = [];
  private readonly form = byId<HTMLFormElement>('content-form');
  private readonly kindField = byId<HTMLSelectElement>('kind');
  private readonly link = byId<HTMLAnchorElement>('download');
  private readonly isPrivate = document.body.dataset.content === 'token';
  private timer: number | undefined;
  private latest = 0;
  private bytes = 0;

  constructor() {
    this.kindField.addEventListener('change', () => this.showOptions());
    this.form.addEventListener('submit', (event) => event.preventDefault());
    this.form.addEventListener('input', () => {
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => void this.reporting(() => this.update()), TYPING_MS);
    });
    this.link.addEventListener('click', (event) => {
      if (!this.isPrivate) return;
      event.preventDefault();
      void this.reporting(() => this.downloadWithToken());
    });
    for (const button of document.querySelectorAll<HTMLElement>('[data-copy]')) {
      button.addEventListener('click', () => {
        byId<HTMLInputElement>(button.dataset.copy!).select();
        // navigator.clipboard does not exist over plain HTTP.
        document.execCommand('copy');
      });
    }
  }

  load(): Promise<void> {
    return this.reporting(async () => {
      const obstacle = obstacleTo('content');
      if (obstacle) throw new Error(obstacle);
      if (this.kinds.length === 0) {
        this.kinds = (await requestJson<Schemas['KindList']>('v1/kinds')).kinds;
        this.kindField.replaceChildren(...this.kinds.map(({ name }) => element('option', {}, name)));
        this.showOptions();
      }
      await this.update();
    });
  }

  private get kind(): Kind {
    return this.kinds[this.kindField.selectedIndex]!;
  }

  private showOptions(): void {
    const { description, options, takesRows } = this.kind;
    byId('kind-description').textContent =
      description + (takesRows ? ' The size may be a count, such as 1000rows.' : '');
    byId('options').replaceChildren(...options.map(fieldFor));
  }

  private async update(): Promise<void> {
    const turn = ++this.latest;
    const { name: kind, extensions, mediaType } = this.kind;
    const name = `${byId<HTMLInputElement>('size').value.replace(/\s/g, '')}.${extensions[0] ?? (mediaType.startsWith('text/') ? 'txt' : 'bin')}`;
    const fields = [
      ['kind', extensions.length > 0 ? '' : kind],
      ['seed', byId<HTMLInputElement>('seed').value],
      ...new FormData(this.form),
    ];
    const query = new URLSearchParams(fields.filter(([, value]) => value !== '') as string[][]).toString();
    const url = new URL(`v1/content/${encodeURIComponent(name)}${query && `?${query}`}`, location.href).href;
    byId('result').hidden ||= name.startsWith('.');
    if (name.startsWith('.')) throw new Error('Give a size, such as 10MB.');

    // A suffix as long as the content is the one range that empty content does not refuse.
    const range = /^0+[a-z]*\./i.test(name) ? '-1' : `0-${PREVIEW_BYTES - 1}`;
    const response = await request(url, { headers: { Range: `bytes=${range}` } }).catch((error: unknown) => {
      if (turn !== this.latest) return undefined;
      byId('result').hidden = true;
      throw error;
    });
    const start = response && (await firstBytes(response));
    if (!start || turn !== this.latest) return;
    const { headers } = response;
    this.bytes = Number(headers.get('Content-Range')?.split('/')[1] ?? headers.get('Content-Length'));
    const size = `${this.bytes.toLocaleString('en')} bytes (${formatBytes(this.bytes)})`;
    byId('facts').textContent = `of ${size}. ${headers.get('X-Ballast-Warning') ?? ''}`;
    byId('preview').textContent = previewOf(start);
    byId<HTMLInputElement>('url').value = url;
    byId<HTMLInputElement>('curl').value =
      `curl -fO ${this.isPrivate ? '-H "Authorization: Bearer $BALLAST_TOKEN" ' : ''}${shellQuoted(url)}`;
    Object.assign(this.link, { href: url, download: name });
    byId('result').hidden = false;
  }

  private async downloadWithToken(): Promise<void> {
    if (this.bytes > MAX_PRIVATE_BYTES)
      throw new Error('From a private server, the page downloads up to 1 GB. Use the curl line.');
    const href = URL.createObjectURL(await (await request(this.link.href)).blob());
    element('a', { href, download: this.link.download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  private async reporting(work: () => Promise<void>): Promise<void> {
    byId('content-problem').textContent = await work().then(
      () => '',
      (error: Error) => error.message,
    );
  }
}
