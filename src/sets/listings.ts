// The texts that list a set's files. Each is made a row at a time, so none is ever held whole.
// An empty text stands for work that made no row, and lets the sender pause.
import { BallastError } from '../errors.js';
import {
  type ManifestFormat,
  isSumFormat,
  manifestHeader,
  manifestLine,
  sumLine,
} from '../plans/manifest.js';
import type { Plan } from '../plans/plan.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { formatDate } from '../units/date.js';
import { KB, MB } from '../units/size.js';
import type { DataSet, OnDemand } from './sets.js';

/** The limits of one sitemap, from sitemaps.org. */
const SITEMAP_URLS = 50_000;
const SITEMAP_BYTES = 50 * MB;
const SITEMAP_NAMESPACE = 'http://www.sitemaps.org/schemas/sitemap/0.9';
const VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1, minimum-scale=1">';
/** More than the tags of a sitemap's row and the name of a size's folder take. */
const ROW_SLACK_BYTES = 200;
/** Each chunk is made and hashed in one go, so all lists can share it. */
const HASHED = Buffer.allocUnsafeSlow(128 * KB);

function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A path as part of a URL. Nothing is left in it that HTML or XML would take for markup. */
function encodePath(path: string): string {
  return encodeURIComponent(path).replaceAll('%2F', '/').replaceAll("'", '%27');
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

function linkTo(entry: string | PlannedFile): string {
  const name = typeof entry === 'string' ? `${nameOf(entry)}/` : nameOf(entry.path);
  const facts = typeof entry === 'string' ? '' : ` ${entry.bytes}${entry.trait ? ` ${entry.trait}` : ''}`;
  return `<a href="${encodePath(name)}">${escapeMarkup(name)}</a>${facts}<br>\n`;
}

export function* indexOf(plan: Plan, folder: string): Generator<string> {
  const title = `Index of /${folder === '.' ? '' : `${escapeMarkup(folder)}/`}`;
  yield `<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n${VIEWPORT}\n<title>${title}</title>\n<h1>${title.replaceAll('/', '/<wbr>')}</h1>\n<p>\n`;
  if (folder !== '.') yield '<a href="../">../</a><br>\n';
  for (const entry of plan.entriesOf(folder)) yield entry ? linkTo(entry) : '';
  yield '</p>\n</html>\n';
}

/** `url` is the set's own, with its closing slash. */
export function* manifestOf(
  { plan, content }: DataSet,
  format: ManifestFormat,
  url: string,
  onDemand: OnDemand,
): Generator<string> {
  yield manifestHeader(plan, format);
  for (const index of plan.indexesSince(plan.generation)) {
    const file = plan.fileAt(index);
    if (!file) yield '';
    else if (isSumFormat(format))
      yield* sumLine(
        format,
        file.path,
        onDemand(file, file.bytes, () => content.of(file)),
        HASHED,
      );
    else yield manifestLine(plan, format, file, { url: url + encodePath(file.path) });
  }
}

/** What the last step did. The first generation has no step before it. */
export function* changesOf(plan: Plan): Generator<string> {
  if (plan.generation === 0) return;
  for (const index of plan.indexesSince(plan.generation - 1)) {
    const { change, before, now = before } = plan.historyOf(index, plan.generation - 1) ?? {};
    const from = change === 'rename' || change === 'recase' ? before!.path : undefined;
    yield change ? `${JSON.stringify({ change, path: now!.path, from, bytes: now!.bytes })}\n` : '';
  }
}

/** How many files one sitemap holds. With very long URLs its limit in bytes comes first. */
function filesPerSitemap({ longestNames, folders, resolved: { directory } }: Plan, url: string): number {
  const pathBytes = Math.max(...longestNames.map((name) => encodePath(`${directory}/${name}`).length));
  return Math.min(
    SITEMAP_URLS,
    Math.floor(SITEMAP_BYTES / (url.length + folders.treePathBytes + pathBytes + ROW_SLACK_BYTES)),
  );
}

function* xmlList(
  tag: string,
  first: number,
  end: number,
  row: (index: number) => string,
): Generator<string> {
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<${tag} xmlns="${SITEMAP_NAMESPACE}">\n`;
  for (let index = first; index < end; index++) yield row(index);
  yield `</${tag}>\n`;
}

/** One page of the sitemap, counted from 1. With no page, a set that needs several gives their index. */
export function sitemapOf(plan: Plan, url: string, page: number | undefined): Generator<string> {
  const base = escapeMarkup(url);
  const perPage = filesPerSitemap(plan, base);
  const pages = Math.ceil(plan.total / perPage);
  if (page === undefined && pages > 1) {
    const row = (index: number): string =>
      `<sitemap><loc>${base}?format=sitemap&amp;page=${index + 1}</loc></sitemap>\n`;
    return xmlList('sitemapindex', 0, pages, row);
  }
  const first = ((page ?? 1) - 1) * perPage;
  if (first >= plan.total) throw new BallastError('not_found', `The sitemap's last page is ${pages}.`);
  return xmlList('urlset', first, Math.min(plan.total, first + perPage), (index) => {
    const { path, modified } = plan.fileAt(index) ?? {};
    if (path === undefined) return '';
    const lastmod = modified === undefined ? '' : `<lastmod>${formatDate(modified)}</lastmod>`;
    return `<url><loc>${base}${encodePath(path)}</loc>${lastmod}</url>\n`;
  });
}
