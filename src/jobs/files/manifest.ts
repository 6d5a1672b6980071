import { escapeField } from '../../content/text/escapes.js';
import type { Group } from '../../plans/groups.js';
import { checkAssets } from '../admit/check-plan.js';
import type { JobFiles } from './job-files.js';

const PAGE_FILES = 2000;
const PAGE_CHARACTERS = 256 * 1024;

export interface ManifestRequest {
  format: 'ndjson' | 'csv';
  /** What each URL starts with, such as `http://localhost:8080`. */
  origin: string;
  /** 0, or the `next` of the page before. */
  from: number;
}

export interface ManifestPage {
  text: string;
  next: number | undefined;
}

function queryOf({ parameters }: Group): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`).join('&');
}

export function manifestPage(jobFiles: JobFiles, { format, origin, from }: ManifestRequest): ManifestPage {
  checkAssets(jobFiles);
  const { plan } = jobFiles;
  const queries = new Map<Group, string>();
  const mayHaveSkipped = plan.resolved.spec.ifExists === 'skip';
  let text = format === 'csv' && from === 0 ? 'path,bytes,url\r\n' : '';
  let position = from;
  for (; position < Math.min(plan.count, from + PAGE_FILES) && text.length < PAGE_CHARACTERS; position++) {
    const file = plan.file(position);
    const { path, bytes, seed, group } = file;
    if (mayHaveSkipped && jobFiles.skipped(file, jobFiles.lstat(path))) continue;
    if (!queries.has(group)) queries.set(group, queryOf(group));
    const url = `${origin}/v1/content/${bytes}.${group.extension}?${queries.get(group)}&seed=${encodeURIComponent(seed)}`;
    // A leading ./ keeps a path true, and keeps a spreadsheet from taking it for a formula.
    text +=
      format === 'csv'
        ? `${escapeField(path.replace(/^(?=[=+\-@])/, './'))},${bytes},${escapeField(url)}\r\n`
        : `${JSON.stringify({ path, bytes, url })}\n`;
  }
  return { text, next: position < plan.count ? position : undefined };
}
