// The file structure of ISO 32000-1, 7.5: the objects, a two-level page tree, and the cross-reference table.
// Every number has a fixed width, so each offset is plain arithmetic.
import { type Piece, concat, records, series } from '../../core/piece.js';
import type { Salt } from '../../core/salt.js';
import { BLANK, type NumberStyle, OBJECT, OFFSET_DIGITS, REFERENCE, stampOffset } from './numbers.js';
import { type Numbering, PAGES_PER_NODE } from './pages.js';

const HEADER = Buffer.from('%PDF-1.4\n%\xe2\xe3\xcf\xd3\n', 'latin1');
const BLANK_REFERENCE = `${BLANK}${REFERENCE}\n`;
const BLANK_XREF_ENTRY = `${'0'.repeat(OFFSET_DIGITS)} 00000 n \n`;
const SPACE = 0x20;
const CARRIAGE_RETURN = 0x0d;
const LINE_FEED = 0x0a;
/** What each page adds besides itself: a place in its node, and two cross-reference entries. */
export const PAGE_INDEX_BYTES = BLANK_REFERENCE.length + 2 * BLANK_XREF_ENTRY.length;
/** Objects 1 to 3 are the catalog, the root of the page tree and the information dictionary. */
export const FIRST_FONT = 4;

export interface Outline {
  info: string;
  /** The font objects and any palette, and the entries that name the fonts in the pages' resources. */
  fonts: { objects: string[]; names: string };
  pageCount: number;
  /** The size of each page but the last. */
  pageBytes: number;
  pages(numbering: Numbering): Piece;
  /** Where a page's content stream starts, after its page object. */
  contentsOffset: number;
  /** One picture object for each page, all of one size, numbered from `first`. */
  pictures?(first: number): Piece;
  /** The text of a comment after the last object. */
  comment?: Piece;
  salt: Salt;
  style: NumberStyle;
  /** The quirk of that name. Otherwise the padding of that count goes in the trailer. */
  paddedXref?: boolean;
}

/** The references to the objects `base + step x i`, for `count` values of i from `from` on. */
function references(
  base: number,
  step: number,
  from: number,
  count: number,
  { salt, style }: Outline,
): Piece {
  return records(count, BLANK_REFERENCE, (bytes, at, i) => {
    style.stamp(bytes, at, base + step * (from + i), REFERENCE.length);
    bytes.setUint8(at + BLANK_REFERENCE.length - 1, salt.pick(from + i, LINE_FEED, SPACE));
  });
}

function xrefEntries(count: number, offsetOf: (index: number) => number, salt: Salt): Piece {
  return records(count, BLANK_XREF_ENTRY, (bytes, at, i) => {
    const offset = offsetOf(i);
    stampOffset(bytes, at, offset);
    // 7.5.4 allows either line end.
    bytes.setUint8(at + BLANK_XREF_ENTRY.length - 2, salt.pick(offset, SPACE, CARRIAGE_RETURN));
  });
}

function node({ firstNode, firstPage }: Numbering, index: number, count: number, outline: Outline): Piece {
  return concat([
    `${outline.style.write(firstNode + index, OBJECT)}\n<</Type/Pages/Parent 2 0 R/Count ${String(count).padEnd(4)}/Kids[`,
    references(firstPage, 2, index * PAGES_PER_NODE, count, outline),
    ']>>\nendobj\n',
  ]);
}

export function assemble(outline: Outline): Piece {
  const { info, fonts, pageCount, pageBytes, contentsOffset, pages, comment, salt, style } = outline;
  const nodeCount = Math.ceil(pageCount / PAGES_PER_NODE);
  const firstNode = FIRST_FONT + fonts.objects.length;
  const numbering = {
    firstNode,
    firstPage: firstNode + nodeCount,
    firstPicture: firstNode + nodeCount + 2 * pageCount,
    style,
  };
  const pictures = outline.pictures?.(numbering.firstPicture) ?? concat([]);
  const pictureCount = outline.pictures ? pageCount : 0;
  const objectCount = numbering.firstPicture + pictureCount;

  const root = concat([
    `<</Type/Pages/MediaBox[0 0 612 792]/Resources<</Font<<${fonts.names}>>>>/Count ${style.write(pageCount)}/Kids[`,
    references(firstNode, 1, 0, nodeCount, outline),
    ']>>',
  ]);
  const opening = ['<</Type/Catalog/Pages 2 0 R>>', root, info, ...fonts.objects].map((body, i) =>
    concat([`${i + 1} 0 obj\n`, body, '\nendobj\n']),
  );
  let nodesAt = HEADER.length;
  const openingOffsets = opening.map(({ size }) => (nodesAt += size) - size);

  const nodeBytes = node(numbering, 0, PAGES_PER_NODE, outline).size;
  const nodes = concat([
    series(nodeCount - 1, nodeBytes, (i) => node(numbering, i, PAGES_PER_NODE, outline)),
    node(numbering, nodeCount - 1, pageCount - (nodeCount - 1) * PAGES_PER_NODE, outline),
  ]);
  const pagesAt = nodesAt + nodes.size;
  const text = concat([HEADER, ...opening, nodes, pages(numbering)]);
  const body = concat([text, pictures, ...(comment ? ['%', comment, '\n'] : [])]);
  const paddedCount = style.write(objectCount);
  const count = outline.paddedXref ? paddedCount : String(objectCount);
  return concat([
    body,
    `xref\n0 ${count}\n0000000000 65535 f \n`,
    xrefEntries(opening.length, (i) => openingOffsets[i]!, salt),
    xrefEntries(nodeCount, (i) => nodesAt + i * nodeBytes, salt),
    xrefEntries(2 * pageCount, (i) => pagesAt + (i >> 1) * pageBytes + (i & 1) * contentsOffset, salt),
    xrefEntries(pictureCount, (i) => text.size + i * (pictures.size / pageCount), salt),
    `trailer\n<</Size ${paddedCount.padEnd(2 * paddedCount.length - count.length)}/Root 1 0 R/Info 3 0 R>>\nstartxref\n${style.write(body.size, '', OFFSET_DIGITS)}\n%%EOF\n`,
  ]);
}
