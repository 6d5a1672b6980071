// Shows content in the way that suits its kind.
import type { Schemas } from '../api/schemas.js';
import { formatBytes } from '../units/format.js';
import { request } from './client.js';
import { element } from './dom.js';

export const PREVIEW_BYTES = 1024;

const ROW_BYTES = 16;
/** Of a larger picture, sound or video, only this much is shown. */
const MAX_MEDIA_BYTES = 16 * 2 ** 20;
const TABLE_ROWS = 6;
const TABLE_COLUMNS = 20;
const TABLE_BYTES = 2 ** 18;
/** Enough for each usual defect, and for a duplicate email. */
const SAMPLE_BAD_ROWS = { count: 4, rows: 80 };
const LINE_CHARACTERS = 400;
const DELIMITERS: Record<string, string> = { csv: ',', tsv: '\t' };
const TEXT = /^text\/|json|[/+]xml$|^message\//;

export interface Chosen {
  kind: Schemas['Kind'];
  url: URL;
  bytes: number;
  seed: string;
  /** Its first bytes. */
  start: Uint8Array;
}

export interface Preview {
  node: HTMLElement;
  note?: string;
}

export function isText({ mediaType }: Schemas['Kind']): boolean {
  return TEXT.test(mediaType) && !mediaType.includes('officedocument');
}

export function isTable({ options }: Schemas['Kind']): boolean {
  return options.some(({ name }) => name === 'schema');
}

function hexRow(bytes: Uint8Array, offset: number): string {
  const row = [...bytes.subarray(offset, offset + ROW_BYTES)];
  const hex = row.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
  const text = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
  return `${offset.toString(16).padStart(4, '0')}  ${hex.padEnd(3 * ROW_BYTES)} ${text}`;
}

/** As text if the bytes are text, and else in hex. */
function textOrHex(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes, { stream: true });
  if (!/[\p{Cc}\ufffd]/u.test(text.replace(/[\t\r\n]/g, ''))) return text;
  return Array.from({ length: Math.ceil(bytes.length / ROW_BYTES) }, (_, i) =>
    hexRow(bytes, i * ROW_BYTES),
  ).join('\n');
}

function startOf(url: URL, bytes: number): Promise<Response> {
  return request(url.href, { headers: { Range: `bytes=0-${bytes - 1}` } });
}

async function mediaPreview({ kind, url, bytes }: Chosen): Promise<Preview> {
  const src = URL.createObjectURL(await (await startOf(url, MAX_MEDIA_BYTES)).blob());
  const node = kind.mediaType.startsWith('image/')
    ? element('img', { src, alt: `The ${kind.name} picture` })
    : element(kind.mediaType.startsWith('video/') ? 'video' : 'audio', { src, controls: true });
  return {
    node,
    note: bytes > MAX_MEDIA_BYTES ? `Shown are its first ${formatBytes(MAX_MEDIA_BYTES)}.` : undefined,
  };
}

/** The first whole rows of a CSV or TSV file. */
async function tableOf(url: URL, delimiter: string): Promise<HTMLElement> {
  const text = await (await startOf(url, TABLE_BYTES)).text();
  const field = new RegExp(`(?:"((?:[^"]|"")*)"|([^${delimiter}\\r\\n]*))(${delimiter}|\\r?\\n)`, 'gy');
  const rows = [element('tr')];
  for (const [, quoted, plain, end] of text.matchAll(field)) {
    const row = rows.at(-1)!;
    if (row.cells.length < TABLE_COLUMNS)
      row.append(element(rows.length === 1 ? 'th' : 'td', {}, quoted?.replaceAll('""', '"') ?? plain!));
    if (end !== delimiter && rows.push(element('tr')) > TABLE_ROWS + 1) break;
  }
  return element('table', {}, ...rows.slice(0, -1));
}

/** A browser cannot read a workbook or a Parquet file, so these rows come from a TSV with the same seed and columns. */
async function samplePreview({ url, seed }: Chosen): Promise<Preview> {
  const shared = [...url.searchParams].filter(([name]) => ['schema', 'columns', 'dictionary'].includes(name));
  const query = new URLSearchParams([...shared, ['seed', seed], ['escapeFormulas', 'false']]);
  const node = await tableOf(new URL(`${TABLE_ROWS}rows.tsv?${query}`, url), '\t');
  return { node, note: 'Shown are sample rows with these columns.' };
}

/** A large file's first rows may all be good, so this shows a short table with the same options, and marks its bad rows. */
async function badRowsPreview({ kind, url, seed }: Chosen): Promise<Preview> {
  const query = new URLSearchParams(url.search);
  query.set('seed', seed);
  query.set('badRows', String(SAMPLE_BAD_ROWS.count));
  const [table, key] = await Promise.all(
    ['content', 'bad-rows'].map(async (route) => {
      const source = new URL(`../${route}/${SAMPLE_BAD_ROWS.rows}rows.${kind.name}?${query}`, url);
      return (await (await request(source.href)).text()).trimEnd().split(/\r?\n/);
    }),
  );
  const badRows = key!.map((line) => JSON.parse(line) as Schemas['BadRow']);
  const rows = [...new Set([1, 2, ...badRows.map(({ line }) => line)])].map((number) => {
    const bad = badRows.find(({ line }) => line === number);
    const cells = [
      String(number),
      bad ? `${bad.defect} in ${bad.column}` : '',
      table![number - 1]!.slice(0, LINE_CHARACTERS),
    ];
    return element(
      'tr',
      { className: bad ? 'bad-row' : '' },
      ...cells.map((cell) => element('td', {}, cell)),
    );
  });
  const head = element('tr', {}, ...['Line', 'Defect', 'Text'].map((text) => element('th', {}, text)));
  return {
    node: element('table', {}, head, ...rows),
    note: 'Shown are the first lines and the bad rows of a short sample.',
  };
}

export function previewOf(chosen: Chosen): Promise<Preview> | Preview {
  const { kind, start } = chosen;
  if (/^(image|audio|video)\//.test(kind.mediaType)) return mediaPreview(chosen);
  if (Number.parseFloat(chosen.url.searchParams.get('badRows') ?? '') > 0) return badRowsPreview(chosen);
  if (DELIMITERS[kind.name] && !chosen.url.searchParams.has('delimiter'))
    return tableOf(chosen.url, DELIMITERS[kind.name]!).then((node) => ({ node }));
  if (isTable(kind) && !isText(kind)) return samplePreview(chosen);
  if (isText(kind) || kind.mediaType === 'application/octet-stream')
    return { node: element('pre', {}, textOrHex(start)) };
  return {
    node: element(
      'p',
      { className: 'hint' },
      `This page cannot show a ${kind.name} file. Download it, and open it.`,
    ),
  };
}

/** Reads the start of a response, and lets the rest go. */
export async function firstBytes(response: Response): Promise<Uint8Array> {
  const reader = response.body!.getReader();
  const bytes: number[] = [];
  while (bytes.length < PREVIEW_BYTES) {
    const { value, done } = await reader.read();
    if (done) break;
    bytes.push(...value.subarray(0, PREVIEW_BYTES - bytes.length));
  }
  await reader.cancel();
  return Uint8Array.from(bytes);
}
