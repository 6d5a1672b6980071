import type { Stats } from 'node:fs';
import type { Parameters } from '../../content/engine.js';
import { schemaText } from '../../content/schema/syntax.js';
import type { Group } from '../../plans/groups.js';
import { type ManifestFormat, manifestHeader, manifestLine } from '../../plans/manifest.js';
import type { PlannedFile } from '../../plans/plan.js';
import { formatDate } from '../../units/date.js';
import type { JobFiles } from './job-files.js';
import { isOwn, wasSkipped } from './ownership.js';
import { endsMatch } from './read-back.js';

const PAGE_FILES = 2000;
const PAGE_CHARACTERS = 256 * 1024;

export interface ManifestRequest {
  format: ManifestFormat;
  /** Give every row its `written` field. */
  withWritten: boolean;
  /** What each URL starts with, such as `http://localhost:8080`. */
  origin: string;
  /** 0, or the `next` of the page before. */
  from: number;
}

export interface ManifestPage {
  text: string;
  next: number | undefined;
}

function queryOf(parameters: Parameters): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  // Only a schema can be a list.
  const textOf = (value: unknown): string => (Array.isArray(value) ? schemaText(value) : String(value));
  return given.map(([name, value]) => `${name}=${encodeURIComponent(textOf(value))}`).join('&');
}

/** A file that has only been touched is no longer the job's, but it is still there. */
function isThere(files: JobFiles, file: PlannedFile, stats: Stats | undefined): boolean {
  if (!stats?.isFile() || stats.size !== file.bytes) return false;
  return isOwn(files, file, stats) || endsMatch(files, file);
}

export async function manifestPage(files: JobFiles, request: ManifestRequest): Promise<ManifestPage> {
  files.assertSameAssets();
  const { format, withWritten, origin, from } = request;
  const { plan, disk } = files;
  const queries = new Map<Group, string>();
  const folders = new Map<string, boolean>();
  const needsDisk = format === 'ndjson' || withWritten || plan.resolved.spec.ifExists === 'skip';
  let text = from === 0 ? manifestHeader(format, withWritten) : '';
  let position = from;
  for (; position < Math.min(plan.count, from + PAGE_FILES) && text.length < PAGE_CHARACTERS; position++) {
    await files.yieldIfDue();
    const file = plan.file(position);
    const { path, bytes, seed, group, folder, ownOptions } = file;
    if (needsDisk && !folders.has(folder)) folders.set(folder, disk.hasFolder(folder));
    const stats = folders.get(folder) ? disk.stat(path) : undefined;
    if (wasSkipped(files, file, stats)) continue;
    const written = isThere(files, file, stats);
    if (!queries.has(group)) queries.set(group, queryOf(group.parameters));
    const query = ownOptions ? queryOf({ ...group.parameters, ...ownOptions }) : queries.get(group);
    const url = `${origin}/v1/content/${bytes}.${group.extension}?${query}&seed=${encodeURIComponent(seed)}`;
    const modified = file.modified === undefined ? undefined : formatDate(file.modified);
    const needle = ownOptions?.needle;
    const isShown = withWritten || (format === 'ndjson' && !written);
    text += manifestLine(format, { path, bytes, url, needle, modified, ...(isShown && { written }) });
  }
  return { text, next: position < plan.count ? position : undefined };
}
