import { BallastError, quote } from '../../errors.js';
import { csv, tsv } from './delimited.js';
import { depthGauge } from './depth-gauge.js';
import { docx } from './docx.js';
import { eml } from './eml.js';
import { gif } from './gif.js';
import { guids } from './guids.js';
import { gzip } from './gzip.js';
import { html } from './html.js';
import { jpeg } from './jpeg/jpeg.js';
import { json, ndjson } from './json.js';
import type { Kind } from './kind.js';
import { log } from './log/log.js';
import { mp3 } from './mp3.js';
import { mp4 } from './mp4/mp4.js';
import { parquet } from './parquet/parquet.js';
import { pattern } from './pattern.js';
import { pdf } from './pdf/pdf.js';
import { png } from './png/png.js';
import { pptx } from './pptx.js';
import { printable } from './printable.js';
import { random } from './random.js';
import { tar, tgz } from './tar.js';
import { wav } from './wav.js';
import { words } from './words.js';
import { xlsx } from './xlsx.js';
import { xml } from './xml.js';
import { zeros } from './zeros.js';
import { zip } from './zip.js';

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

/** The kind that a file name's extension promises, if it is a known one. */
export function kindOfFileName(fileName: string): Kind | undefined {
  const extension = /\.(tar\.gz|[^.]+)$/i.exec(fileName)?.[1]!.toLowerCase();
  return extension === undefined ? undefined : kindWithExtension(extension);
}

/** A warning for a file whose name promises another kind than it holds. `wayOut` says how to ask for that kind. */
export function misnamedWarning(
  fileName: string,
  kindName: string,
  wayOut: (kind: string) => string,
): string | undefined {
  const promised = kindOfFileName(fileName);
  if (!promised || promised.name === kindName || promised === random) return undefined;
  return `${quote(fileName)} is named like ${promised.name}, but holds ${kindName}. To get ${promised.name}, ${wayOut(promised.name)}.`;
}
