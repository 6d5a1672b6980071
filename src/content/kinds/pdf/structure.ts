// The file structure of ISO 32000-1, 7.5: the objects, a two-level page tree, and the cross-reference table.
// Every number has a fixed width, so each offset is plain arithmetic.
import { type Piece, concat, records, series } from '../../piece.js';
import type { Salt } from '../../salt.js';
import { type Numbering, PAGES_PER_NODE, objectNumber } from './pages.js';

const HEADER = Buffer.from('%PDF-1.4\n%\xe2\xe3\xcf\xd3\n', 'latin1');
const REFERENCE_BYTES = reference(0).length;
const XREF_ENTRY_BYTES = 20;
/** What each page adds besides itself: a place in its node, and two cross-reference entries. */
export const PAGE_INDEX_BYTES = REFERENCE_BYTES + 2 * XREF_ENTRY_BYTES;
/** Objects 1 to 3 are the catalog, the root of the page tree and the information dictionary. */
export const FIRST_FONT = 4;

export interface Outline {
  info: string;
  /** The font objects, and the entries that name them in the pages' resources. */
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
}

function reference(number: number, end = '\n'): string {
  return `${objectNumber(number)} 0 R${end}`;
}

function node({ firstNode, firstPage }: Numbering, index: number, count: number, salt: Salt): Piece {
  const kid = (page: number): string => reference(firstPage + 2 * page, salt.pick(page, '\n', ' '));
  return concat([
    `${objectNumber(firstNode + index)} 0 obj\n<</Type/Pages/Parent 2 0 R/Count ${String(count).padEnd(4)}/Kids[`,
    records(count, REFERENCE_BYTES, (i) => kid(index * PAGES_PER_NODE + i)),
    ']>>\nendobj\n',
  ]);
}

export function assemble(outline: Outline): Piece {
  const { info, fonts, pageCount, pageBytes, contentsOffset, pages, comment, salt } = outline;
  // 7.5.4 allows either line end.
  const xrefEntry = (offset: number): string =>
    `${String(offset).padStart(10, '0')} 00000 n${salt.pick(offset, ' \n', '\r\n')}`;
  const nodeCount = Math.ceil(pageCount / PAGES_PER_NODE);
  const firstNode = FIRST_FONT + fonts.objects.length;
  const numbering = {
    firstNode,
    firstPage: firstNode + nodeCount,
    firstPicture: firstNode + nodeCount + 2 * pageCount,
  };
  const pictures = outline.pictures?.(numbering.firstPicture) ?? concat([]);
  const pictureCount = outline.pictures ? pageCount : 0;
  const objectCount = numbering.firstPicture + pictureCount;

  const root = concat([
    `<</Type/Pages/MediaBox[0 0 612 792]/Resources<</Font<<${fonts.names}>>>>/Count ${objectNumber(pageCount)}/Kids[`,
    records(nodeCount, REFERENCE_BYTES, (i) => reference(firstNode + i, salt.pick(i, '\n', ' '))),
    ']>>',
  ]);
  const opening = ['<</Type/Catalog/Pages 2 0 R>>', root, info, ...fonts.objects].map((body, i) =>
    concat([`${i + 1} 0 obj\n`, body, '\nendobj\n']),
  );
  let nodesAt = HEADER.length;
  const openingEntries = opening.map(({ size }) => xrefEntry((nodesAt += size) - size));

  const nodeBytes = node(numbering, 0, PAGES_PER_NODE, salt).size;
  const nodes = concat([
    series(nodeCount - 1, nodeBytes, (i) => node(numbering, i, PAGES_PER_NODE, salt)),
    node(numbering, nodeCount - 1, pageCount - (nodeCount - 1) * PAGES_PER_NODE, salt),
  ]);
  const pagesAt = nodesAt + nodes.size;
  const text = concat([HEADER, ...opening, nodes, pages(numbering)]);
  const body = concat([text, pictures, ...(comment ? ['%', comment, '\n'] : [])]);
  return concat([
    body,
    `xref\n0 ${objectNumber(objectCount)}\n0000000000 65535 f \n${openingEntries.join('')}`,
    records(nodeCount, XREF_ENTRY_BYTES, (i) => xrefEntry(nodesAt + i * nodeBytes)),
    records(2 * pageCount, XREF_ENTRY_BYTES, (i) =>
      xrefEntry(pagesAt + (i >> 1) * pageBytes + (i & 1) * contentsOffset),
    ),
    records(pictureCount, XREF_ENTRY_BYTES, (i) => xrefEntry(text.size + i * (pictures.size / pageCount))),
    `trailer\n<</Size ${objectNumber(objectCount)}/Root 1 0 R/Info 3 0 R>>\nstartxref\n${String(body.size).padStart(10, '0')}\n%%EOF\n`,
  ]);
}
