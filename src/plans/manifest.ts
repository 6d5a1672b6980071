// The text of a manifest, which jobs and data sets share.
import { createHash } from 'node:crypto';
import type { Piece } from '../content/core/piece.js';
import { quoteField } from '../content/text/escapes.js';
import { formatDate } from '../units/date.js';
import type { Plan } from './plan.js';
import type { PlannedFile } from './planned-file.js';

const TEXT = 'text/plain; charset=utf-8';
export const MANIFEST_TYPES = {
  ndjson: 'application/x-ndjson',
  csv: 'text/csv; charset=utf-8',
  sha256sum: TEXT,
  md5sum: TEXT,
};

export type ManifestFormat = keyof typeof MANIFEST_TYPES;
export type SumFormat = 'sha256sum' | 'md5sum';
export type RowFormat = Exclude<ManifestFormat, SumFormat>;

export function isSumFormat(format: ManifestFormat): format is SumFormat {
  return format === 'sha256sum' || format === 'md5sum';
}

function hasTraits({ awkwardNames, specialFiles }: Plan['spec']): boolean {
  return Boolean(awkwardNames || specialFiles);
}

export function manifestHeader({ spec }: Plan, format: ManifestFormat, withWritten = false): string {
  if (format !== 'csv') return '';
  return `path,bytes,url${hasTraits(spec) ? ',trait' : ''}${withWritten ? ',written' : ''}\r\n`;
}

export function manifestLine(
  { spec }: Plan,
  format: RowFormat,
  { path, bytes, ownOptions, modified, trait, special }: PlannedFile,
  { url, written }: { url: string | undefined; written?: boolean },
): string {
  if (format === 'ndjson') {
    const date = modified === undefined ? undefined : formatDate(modified);
    return `${JSON.stringify({ path, bytes, url, needle: ownOptions?.needle, modified: date, trait, target: special?.target, written })}\n`;
  }
  // A leading ./ keeps a path true, and keeps a spreadsheet from taking it for a formula.
  const safePath = path.replace(/^(?=[=+\-@])/, './');
  const traitField = hasTraits(spec) ? `,${trait ?? ''}` : '';
  return `${quoteField(safePath)},${bytes},${quoteField(url ?? '')}${traitField}${written === undefined ? '' : `,${written}`}\r\n`;
}

/**
 * A line as `sha256sum` writes it. Before it comes an empty text for each bufferful that was hashed, where the caller can
 * pause. A backslash stays as it is, which `sha256sum -c` and rclone both read, and no name holds a line break.
 */
export function* sumLine(format: SumFormat, path: string, content: Piece, buffer: Buffer): Generator<string> {
  const digest = createHash(format === 'md5sum' ? 'md5' : 'sha256');
  for (let offset = 0; offset < content.size; offset += buffer.length) {
    const chunk = buffer.subarray(0, content.size - offset);
    content.fill(chunk, offset);
    digest.update(chunk);
    yield '';
  }
  yield `${digest.digest('hex')}  ${path}\n`;
}
