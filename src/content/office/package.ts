import { KB } from '../../units/size.js';
import type { Entry } from '../containers/zip/archive.js';
import { deflated } from '../containers/zip/deflate.js';
import { listedArchive } from '../containers/zip/listed.js';
import { keyOf } from '../core/key.js';
import { type Piece, bytesOf, concat, literal } from '../core/piece.js';
import type { Salt } from '../core/salt.js';
import type { Kernel } from '../kernels/kernel.js';
import { escapeXml } from '../text/escapes.js';
import { DRAWN_TITLE_BYTES, type PropertyOptions, propertyWriter } from '../text/properties.js';
import { TITLE, hole, stencil, stencilled } from '../text/stencil.js';
import type { Words } from '../text/word-table.js';
import type { Part, Placeholder, Template } from './template.js';

/** Returns a function that gives a seed's elements for docProps/core.xml. All have one size. */
export function coreProperties(
  kernel: Kernel,
  words: Words,
  options: PropertyOptions,
): (seed: string) => Piece {
  const date = (name: string, value: string): string =>
    `<dcterms:${name} xsi:type="dcterms:W3CDTF">${value}</dcterms:${name}>`;
  const write = propertyWriter(
    options,
    ({ author, modifiedBy, created, modified }) =>
      `<dc:creator>${escapeXml(author)}</dc:creator><cp:lastModifiedBy>${escapeXml(modifiedBy)}</cp:lastModifiedBy>` +
      date('created', created) +
      date('modified', modified),
  );
  const title = options.title === undefined ? hole(DRAWN_TITLE_BYTES, TITLE) : escapeXml(options.title);
  return (seed) =>
    stencilled(
      kernel,
      { key: keyOf('title', seed), words },
      stencil(['<dc:title>', title, '</dc:title>', write(seed)]),
    );
}

type Fillings = Partial<Record<Placeholder, Piece | string>>;

/** What all files that use a template's part have in common. */
interface PreparedPart {
  pieces: (Piece | Placeholder)[];
  /** The entry of a part that has no placeholder. */
  whole: Entry | undefined;
  /** The part as it was last deflated, and the text of its fillings. */
  last?: { texts: string[]; entry: Entry };
}

const preparedParts = new WeakMap<Part, PreparedPart>();

function prepare({ name, segments, inflated }: Part): PreparedPart {
  const pieces = segments.map((segment) =>
    typeof segment === 'string' ? segment : { ...literal(segment.bytes), crc: () => segment.crc },
  );
  const only = pieces.length === 1 && typeof pieces[0] !== 'string' ? pieces[0] : undefined;
  return {
    pieces,
    whole: only && { name, body: only, inflated, crc: only.crc() },
  };
}

function textOf(filling: Piece | string = ''): string {
  return typeof filling === 'string' ? filling : bytesOf(filling).toString();
}

function deflatedEntry(name: string, prepared: PreparedPart, fillings: Fillings): Entry {
  const { pieces, last } = prepared;
  const texts = pieces.map((piece) => (typeof piece === 'string' ? textOf(fillings[piece]) : ''));
  if (last?.texts.every((text, i) => text === texts[i])) return last.entry;
  const filled = pieces.map((piece, i) => (typeof piece === 'string' ? texts[i]! : piece));
  prepared.last = { texts, entry: { name, ...deflated(bytesOf(concat(filled))) } };
  return prepared.last.entry;
}

function entryOf(part: Part, fillings: Fillings, deflatedPlaceholders: Placeholder[]): Entry {
  const { name, segments, inflated } = part;
  if (!preparedParts.has(part)) preparedParts.set(part, prepare(part));
  const prepared = preparedParts.get(part)!;
  if (
    !inflated &&
    deflatedPlaceholders.some((placeholder) => segments.includes(placeholder) || name === '_rels/.rels')
  )
    return deflatedEntry(name, prepared, fillings);
  if (prepared.whole) return prepared.whole;
  const filled = prepared.pieces.map((piece) =>
    typeof piece === 'string' ? (fillings[piece] ?? '') : piece,
  );
  return { name, body: concat(filled) };
}

/**
 * The template with its fillings filled and new parts added, as a ZIP file. The parts that hold the fillings in `deflatedPlaceholders`
 * are deflated, and so are the package's own relationships. Programs that tell a file's type from its first 4 KB need all
 * of the content types to lie there.
 */
export function officePackage(
  template: Template,
  { dosTime }: Salt,
  fillings: Fillings,
  added: Entry[],
  deflatedPlaceholders: Placeholder[] = [],
): Piece {
  return listedArchive(
    [...template.parts.map((part) => entryOf(part, fillings, deflatedPlaceholders)), ...added],
    dosTime,
  );
}

/** The most memory that a package holds with so many added parts, besides what their own bytes are made from. */
export function packageMemoryBytes({ parts }: Template, addedParts: number): number {
  return 2.5 * KB * (parts.length + addedParts);
}
