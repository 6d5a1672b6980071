// The text of a manifest, which jobs and data sets share.
import { escapeField } from '../content/text/escapes.js';

export const MANIFEST_TYPES = { ndjson: 'application/x-ndjson', csv: 'text/csv; charset=utf-8' };

export type ManifestFormat = keyof typeof MANIFEST_TYPES;

export interface ManifestRow {
  path: string;
  bytes: number;
  url: string;
  needle?: string;
  modified?: string;
  written?: boolean;
}

export function manifestHeader(format: ManifestFormat, withWritten = false): string {
  return format === 'csv' ? `path,bytes,url${withWritten ? ',written' : ''}\r\n` : '';
}

export function manifestLine(format: ManifestFormat, row: ManifestRow): string {
  if (format === 'ndjson') return `${JSON.stringify(row)}\n`;
  const { path, bytes, url, written } = row;
  // A leading ./ keeps a path true, and keeps a spreadsheet from taking it for a formula.
  const safePath = path.replace(/^(?=[=+\-@])/, './');
  return `${escapeField(safePath)},${bytes},${escapeField(url)}${written === undefined ? '' : `,${written}`}\r\n`;
}
