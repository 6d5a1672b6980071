import { BallastError, quote } from '../errors.js';
import type { Kind } from './kind.js';
import { csv, tsv } from './kinds/delimited.js';
import { depthGauge } from './kinds/depth-gauge.js';
import { docx } from './kinds/docx.js';
import { eml } from './kinds/eml.js';
import { gif } from './kinds/gif.js';
import { guids } from './kinds/guids.js';
import { gzip } from './kinds/gzip.js';
import { html } from './kinds/html.js';
import { jpeg } from './kinds/jpeg/jpeg.js';
import { json, ndjson } from './kinds/json.js';
import { log } from './kinds/log/log.js';
import { mp3 } from './kinds/mp3.js';
import { mp4 } from './kinds/mp4/mp4.js';
import { parquet } from './kinds/parquet/parquet.js';
import { pattern } from './kinds/pattern.js';
import { pdf } from './kinds/pdf/pdf.js';
import { png } from './kinds/png/png.js';
import { pptx } from './kinds/pptx.js';
import { printable } from './kinds/printable.js';
import { random } from './kinds/random.js';
import { tar, tgz } from './kinds/tar.js';
import { wav } from './kinds/wav.js';
import { words } from './kinds/words.js';
import { xlsx } from './kinds/xlsx.js';
import { xml } from './kinds/xml.js';
import { zeros } from './kinds/zeros.js';
import { zip } from './kinds/zip.js';

// prettier-ignore
export const KINDS: readonly Kind[] = [
  random, zeros, pattern, printable, guids, depthGauge, words,
  csv, tsv, json, ndjson, xlsx, docx, pptx, pdf, png, zip,
  mp4, jpeg, log, parquet, wav, mp3, tar, tgz, gzip, xml, html, gif, eml,
];

function kindWithExtension(extension: string): Kind | undefined {
  return KINDS.find((kind) => kind.extensions.includes(extension));
}

/** The kind that a name picks, or else an extension, or else `random`. An extension also serves as a kind's name. */
export function findKind(name: unknown, extension?: string): Kind {
  if (name !== undefined) {
    const folded = String(name).toLowerCase();
    const named = KINDS.find((kind) => kind.name === folded) ?? kindWithExtension(folded);
    if (named) return named;
    const known = KINDS.map((kind) => kind.name).join(', ');
    throw new BallastError('unknown_kind', `There is no kind ${quote(name)}. The kinds are: ${known}.`);
  }
  const picked = extension === undefined ? random : kindWithExtension(extension);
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

/** A warning for a file whose name promises another kind than it holds. `wayOut` says how to ask for that kind. */
export function misnamedWarning(
  fileName: string,
  kindName: string,
  wayOut: (kind: string) => string,
): string | undefined {
  const extension = /\.(tar\.gz|[^.]+)$/i.exec(fileName)?.[1]?.toLowerCase();
  const promised = extension === undefined ? undefined : kindWithExtension(extension);
  if (!promised || promised.name === kindName || promised === random) return undefined;
  return `${quote(fileName)} is named like ${promised.name}, but holds ${kindName}. To get ${promised.name}, ${wayOut(promised.name)}.`;
}
