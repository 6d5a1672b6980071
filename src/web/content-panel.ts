import type { Schemas } from '../api/schemas.js';
import { formatBytes } from '../units/format.js';
import { needsToken, obstacleTo } from './access.js';
import { download, request, requestJson } from './client.js';
import { afterTyping, byId, element } from './dom.js';
import { kindGroups, optionField } from './kind-fields.js';
import { PREVIEW_BYTES, type Preview, firstBytes, previewOf } from './preview.js';

/** A download that needs the token goes through the page's memory. */
const MAX_PRIVATE_BYTES = 2 ** 30;

type Kind = Schemas['Kind'];

function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The size of the whole content, though the response may hold only a range of it. */
function wholeBytesOf({ headers }: Response): number {
  return Number(headers.get('Content-Range')?.split('/')[1] ?? headers.get('Content-Length'));
}

/** Lets people choose content, and gives them its preview, its URL and its download. */
export class ContentPanel {
  private kinds: Kind[] = [];
  private readonly form = byId<HTMLFormElement>('content-form');
  private readonly kindField = byId<HTMLSelectElement>('kind');
  private readonly link = byId<HTMLAnchorElement>('download');
  /** What has been typed into the fields of options. Another kind that has the same option keeps it. */
  private readonly typed = new Map<string, string>();
  private latest = 0;

  constructor(private readonly onKinds: (kinds: Kind[]) => void) {
    const previewLater = afterTyping(() => this.reporting(() => this.update()));
    this.kindField.addEventListener('input', () => this.showOptions());
    this.form.addEventListener('submit', (event) => event.preventDefault());
    this.form.addEventListener('input', ({ target }) => {
      if (this.kinds.length === 0) return;
      if (target instanceof HTMLInputElement) this.typed.set(target.name, target.value);
      this.showLinks();
      previewLater.call();
    });
    window.addEventListener('hashchange', () => (this.readAddress(), previewLater.call()));
    this.link.addEventListener('click', (event) => {
      if (!this.needsToken) return;
      event.preventDefault();
      void this.reporting(() => this.downloadWithToken());
    });
  }

  load(): Promise<void> {
    return this.reporting(async () => {
      const obstacle = obstacleTo('content');
      if (obstacle) throw new Error(obstacle);
      if (this.kinds.length === 0) {
        this.kinds = (await requestJson<Schemas['KindList']>('v1/kinds')).kinds;
        this.kindField.replaceChildren(...kindGroups(this.kinds));
        this.onKinds(this.kinds);
        this.readAddress();
      }
      await this.update();
    });
  }

  private get kind(): Kind {
    return this.kinds.find(({ name }) => name === this.kindField.value)!;
  }

  /** The address bar keeps the form's fields after its `#`, so that a choice can be bookmarked and shared. */
  private readAddress(): void {
    if (this.kinds.length === 0) return;
    const saved = new URLSearchParams(location.hash.slice(1));
    this.typed.clear();
    saved.forEach((value, name) => this.typed.set(name, value));
    this.kindField.value = (this.kinds.find(({ name }) => name === saved.get('kind')) ?? this.kinds[0]!).name;
    this.showOptions();
    for (const field of this.form.querySelectorAll<HTMLInputElement>('[name]:not(#kind)'))
      field.value = saved.get(field.name) ?? field.defaultValue ?? field.value;
  }

  private showOptions(): void {
    const { description, options, takesRows } = this.kind;
    byId('kind-description').textContent =
      description + (takesRows ? ' The size may be a count, such as 1000rows.' : '');
    byId('options').replaceChildren(...options.map(optionField));
    for (const input of byId('options').querySelectorAll('input'))
      input.value = this.typed.get(input.name) ?? '';
  }

  private get fields(): [string, string][] {
    return [...new FormData(this.form)].filter(([, value]) => value !== '') as [string, string][];
  }

  private get needsToken(): boolean {
    return needsToken([Object.fromEntries(this.fields)]);
  }

  /** These follow the form without waiting for the preview, so that a quick click does not get the choice before. */
  private showLinks(): { name: string; url: string } {
    const { extensions, mediaType } = this.kind;
    const name = `${byId<HTMLInputElement>('size')
      .value.replace(/\s/g, '')
      .replace(/^\.(?=\d)/, '0.')}.${extensions[0] ?? (mediaType.startsWith('text/') ? 'txt' : 'bin')}`;
    const query = String(
      new URLSearchParams(
        this.fields.filter(([field]) => field !== 'size' && (field !== 'kind' || extensions.length === 0)),
      ),
    );
    // curl -O saves the name as the URL spells it, and `ballast verify` reads the size from that name.
    const path = encodeURIComponent(name).replace(/%2[BC]/g, decodeURIComponent);
    const url = new URL(`v1/content/${path}${query && `?${query}`}`, location.href).href;
    byId<HTMLInputElement>('url').value = url;
    byId<HTMLInputElement>('curl').value =
      `curl -fO ${this.needsToken ? '-H "Authorization: Bearer $BALLAST_TOKEN" ' : ''}${shellQuoted(url)}`;
    Object.assign(this.link, { href: url, download: name });
    return { name, url };
  }

  private async update(): Promise<void> {
    const turn = ++this.latest;
    const { kind } = this;
    history.replaceState(null, '', `#${new URLSearchParams(this.fields)}`);
    const { name, url } = this.showLinks();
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
    const bytes = wholeBytesOf(response);
    const size = `${bytes.toLocaleString('en')} bytes (${formatBytes(bytes)})`;
    byId('facts').textContent = `of ${size}. ${headers.get('X-Ballast-Warning') ?? ''}`;
    byId('result').hidden = false;

    const seed = decodeURIComponent(headers.get('X-Ballast-Seed')!);
    const preview = await Promise.resolve(previewOf({ kind, url: new URL(url), bytes, seed, start })).catch(
      (error: Error): Preview => ({
        node: element('p', { className: 'hint' }, `There is no preview. ${error.message}`),
      }),
    );
    const unused = turn === this.latest ? byId('preview').firstElementChild : preview.node;
    URL.revokeObjectURL(unused?.getAttribute('src') ?? '');
    if (turn !== this.latest) return;
    byId('preview').replaceChildren(preview.node);
    byId('facts').append(` ${preview.note ?? ''}`);
  }

  private async downloadWithToken(): Promise<void> {
    const { href, download: name } = this.link;
    // A proxy that compresses drops the length of a whole response, but leaves a range as it is.
    const lastByte = await request(href, { headers: { Range: 'bytes=-1' } });
    await lastByte.body?.cancel();
    if (wholeBytesOf(lastByte) > MAX_PRIVATE_BYTES)
      throw new Error('Of content that needs the token, the page downloads up to 1 GB. Use the curl line.');
    await download(href, name);
  }

  private async reporting(work: () => Promise<void>): Promise<void> {
    byId('content-problem').textContent = await work().then(
      () => '',
      (error: Error) => error.message,
    );
  }
}
