import type { Stats } from 'node:fs';
import { endsMatch } from '../../check/read-back.js';
import type { Parameters } from '../../content/recipe.js';
import { schemaText } from '../../content/tables/typed/syntax.js';
import type { GroupContent } from '../../plans/groups.js';
import {
  type ManifestFormat,
  isSumFormat,
  manifestHeader,
  manifestLine,
  sumLine,
} from '../../plans/manifest.js';
import { type PlannedFile, isSymlink } from '../../plans/planned-file.js';
import { MB } from '../../units/size.js';
import type { JobFiles } from './job-files.js';
import { hasShapeOf, isOwn, wasSkipped } from './ownership.js';

const PAGE_FILES = 2000;
const PAGE_CHARACTERS = 256 * 1024;
const PAGE_HASHED_BYTES = 64 * MB;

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
  const textOf = (name: string, value: unknown): string =>
    name === 'schema' && Array.isArray(value) ? schemaText(value) : String(value);
  return given.map(([name, value]) => `${name}=${encodeURIComponent(textOf(name, value))}`).join('&');
}

/** A file that has only been touched is no longer the job's, but it is still there. */
function isThere(files: JobFiles, file: PlannedFile, stats: Stats | undefined): boolean {
  if (!stats || !hasShapeOf(file, stats)) return false;
  return isOwn(files, file, stats) || endsMatch(files, file);
}

export async function manifestPage(files: JobFiles, request: ManifestRequest): Promise<ManifestPage> {
  files.assertSameAssets();
  const { format, withWritten, origin, from } = request;
  const { plan, disk } = files;
  const queries = new Map<GroupContent, string>();
  const folders = new Map<string, boolean>();
  const needsDisk = format === 'ndjson' || withWritten || plan.spec.ifExists === 'skip';
  let text = from === 0 ? manifestHeader(plan, format, withWritten) : '';
  let position = from;
  let hashedBytes = 0;
  const end = Math.min(plan.count, from + PAGE_FILES);
  for (; position < end && text.length < PAGE_CHARACTERS && hashedBytes < PAGE_HASHED_BYTES; position++) {
    await files.yieldIfDue();
    const file = plan.file(position);
    if (!file) continue;
    const { path, bytes, seed, group, folder, ownOptions } = file;
    if (needsDisk && !folders.has(folder)) folders.set(folder, disk.hasFolder(folder));
    const stats = folders.get(folder) ? disk.stat(path) : undefined;
    if (wasSkipped(files, file, stats)) continue;
    if (isSumFormat(format)) {
      if (isSymlink(file)) continue;
      // A copy holds what is in the job's directory, so that is where these paths start.
      const { directory } = plan.resolved;
      const inCopy = directory === '.' ? path : path.slice(directory.length + 1);
      for (const line of sumLine(format, inCopy, files.content.of(file), files.context.buffers[0])) {
        text += line;
        await files.yieldIfDue();
      }
      hashedBytes += bytes;
      continue;
    }
    const written = isThere(files, file, stats);
    if (!queries.has(group)) queries.set(group, queryOf(group.parameters));
    const query = ownOptions ? queryOf({ ...group.parameters, ...ownOptions }) : queries.get(group);
    const url = `${origin}/v1/content/${bytes}.${group.extension}?${query}&seed=${encodeURIComponent(seed)}`;
    const isShown = withWritten || (format === 'ndjson' && !written);
    // No URL gives a link, or a file with holes.
    const hasUrl = !isSymlink(file) && !file.special?.data;
    text += manifestLine(plan, format, file, {
      url: hasUrl ? url : undefined,
      written: isShown ? written : undefined,
    });
  }
  return { text, next: position < plan.count ? position : undefined };
}
