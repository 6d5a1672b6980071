import type { Kernel } from '../kernels/kernel.js';
import { keyOf } from '../key.js';
import { type Option, optional } from '../options.js';
import { type Piece, bytesOf, concat, literal } from '../piece.js';
import type { Salt } from '../salt.js';
import { escapeXml } from '../text/escapes.js';
import { DRAWN_TITLE_BYTES, type PropertyOptions, propertyWriter } from '../text/properties.js';
import { TITLE, hole, stencil, stencilled } from '../text/stencil.js';
import type { Words } from '../text/word-table.js';
import { type Entry, archive, single } from '../zip/archive.js';
import { deflated } from '../zip/deflate.js';
import type { OfficeKind, Slot, Template } from './template.js';

export function templateOption(kind: OfficeKind): Option<Template | undefined> {
  return optional(
    { type: 'text', description: `The name of a ${kind} asset to add the content to.` },
    (name, { assets }) => assets.template(name, kind),
  );
}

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

/**
 * The template with its slots filled and new parts added, as a ZIP file. The parts that hold the slots in `deflatedSlots`
 * are deflated, and so are the package's own relationships. Programs that tell a file's type from its first 4 KB need all
 * of the content types to lie there.
 */
export function officePackage(
  template: Template,
  { dosTime }: Salt,
  slots: Partial<Record<Slot, Piece | string>>,
  added: Entry[],
  deflatedSlots: Slot[] = [],
): Piece {
  const parts = template.parts.map(({ name, segments, inflated }) => {
    const pieces = segments.map((segment) =>
      typeof segment === 'string'
        ? (slots[segment] ?? '')
        : { ...literal(segment.bytes), crc: () => segment.crc },
    );
    const isListed = deflatedSlots.some((slot) => segments.includes(slot) || name === '_rels/.rels');
    return isListed && !inflated
      ? { name, ...deflated(bytesOf(concat(pieces))) }
      : { name, body: concat(pieces), inflated };
  });
  return archive([...parts, ...added].map(single), dosTime);
}
