import { BallastError, quote } from '../errors.js';
import type { Kind } from './kind.js';
import { csv, tsv } from './kinds/delimited.js';
import { depthGauge } from './kinds/depth-gauge.js';
import { docx } from './kinds/docx.js';
import { guids } from './kinds/guids.js';
import { json, ndjson } from './kinds/json.js';
import { pattern } from './kinds/pattern.js';
import { pdf } from './kinds/pdf/pdf.js';
import { png } from './kinds/png.js';
import { pptx } from './kinds/pptx.js';
import { printable } from './kinds/printable.js';
import { random } from './kinds/random.js';
import { words } from './kinds/words.js';
import { xlsx } from './kinds/xlsx.js';
import { zeros } from './kinds/zeros.js';
import { zip } from './kinds/zip.js';

// prettier-ignore
export const KINDS: readonly Kind[] = [
  random, zeros, pattern, printable, guids, depthGauge, words,
  csv, tsv, json, ndjson, xlsx, docx, pptx, pdf, png, zip,
];

/** The kind that a name picks, or else an extension, or else `random`. */
export function findKind(name: unknown, extension?: string): Kind {
  if (name !== undefined) {
    const named = KINDS.find((kind) => kind.name === name);
    if (named) return named;
    const known = KINDS.map((kind) => kind.name).join(', ');
    throw new BallastError('unknown_kind', `There is no kind ${quote(name)}. The kinds are: ${known}.`);
  }
  const picked = extension === undefined ? random : KINDS.find((kind) => kind.extensions.includes(extension));
  if (picked) return picked;
  const known = KINDS.flatMap((kind) => kind.extensions).join(', .');
  throw new BallastError(
    'unknown_kind',
    `No kind makes ${quote(`.${extension}`)} files. Use one of .${known}, or name a kind, as in kind=random.`,
  );
}

/** The extension for a file of this kind. */
export function extensionOf(kind: Kind): string {
  return kind.extensions[0] ?? (kind.mediaType.startsWith('text/') ? 'txt' : 'bin');
}
