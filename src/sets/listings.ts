// The texts that list a set's files. Each is made a row at a time, so none is ever held whole.
import { BallastError } from '../errors.js';
import { type ManifestFormat, manifestHeader, manifestLine } from '../plans/manifest.js';
import type { Plan, PlannedFile } from '../plans/plan.js';
import { formatDate } from '../units/date.js';
import { MB } from '../units/size.js';

/** The limits of one sitemap, from sitemaps.org. */
const [SITEMAP_URLS, SITEMAP_BYTES] = [50_000, 50 * MB];
const SITEMAP_NAMESPACE = 'http://www.sitemaps.org/schemas/sitemap/0.9';
/** More than the tags of a sitemap's row and the name of a size's folder take. */
const ROW_SLACK_BYTES = 200;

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

export function* indexOf(folder: string, entries: Iterable<string | PlannedFile>): Generator<string> {
  const title = `Index of /${folder === '.' ? '' : `${escapeMarkup(folder)}/`}`;
  yield `<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>${title}</title>\n<h1>${title}</h1>\n<pre>\n`;
  for (const entry of entries) {
    const [name, size] =
      typeof entry === 'string' ? [`${nameOf(entry)}/`, ''] : [nameOf(entry.path), ` ${entry.bytes}`];
    yield `<a href="${encodePath(name)}">${escapeMarkup(name)}</a>${size}\n`;
  }
  yield '</pre>\n</html>\n';
}

/** `url` is the set's own, with its closing slash. */
export function* manifestOf(plan: Plan, format: ManifestFormat, url: string): Generator<string> {
  yield manifestHeader(format);
  for (let index = 0; index < plan.total; index++) {
    const { path, bytes, ownOptions, modified } = plan.file(index);
    const date = modified === undefined ? undefined : formatDate(modified);
    yield manifestLine(format, {
      path,
      bytes,
      url: url + encodePath(path),
      needle: ownOptions?.needle,
      modified: date,
    });
  }
}

/** How many files one sitemap holds. With very long URLs its limit in bytes comes first. */
function filesPerSitemap({ longestNames, resolved: { directory, spec } }: Plan, url: string): number {
  const treeBytes = spec.tree ? spec.tree.depth * `d${spec.tree.fanout}/`.length : 0;
  const pathBytes = Math.max(...longestNames.map((name) => encodePath(`${directory}/${name}`).length));
  return Math.min(
    SITEMAP_URLS,
    Math.floor(SITEMAP_BYTES / (url.length + treeBytes + pathBytes + ROW_SLACK_BYTES)),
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
    const { path, modified } = plan.file(index);
    const lastmod = modified === undefined ? '' : `<lastmod>${formatDate(modified)}</lastmod>`;
    return `<url><loc>${base}${encodePath(path)}</loc>${lastmod}</url>\n`;
  });
}
