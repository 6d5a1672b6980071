import type { Piece } from '../../core/piece.js';
import type { Inputs, Kernel } from '../../kernels/kernel.js';
import { type TextPattern, patterned } from '../../text/patterned.js';
import {
  CAPITAL,
  FULL_STOP,
  type Segment,
  type Stencil,
  TITLE,
  hole,
  lengthOf,
  stencil,
  stencilled,
} from '../../text/stencil.js';
import { BLANK, type NumberStyle, OBJECT, REFERENCE } from './numbers.js';

export const PAGES_PER_NODE = 1000;

const LINE_BYTES = 88;
export const PAGE_TEXT_BYTES = 40 * LINE_BYTES;
export const MIN_PAGE_TEXT_BYTES = 40;
/** The lines that end a paragraph. */
const BREAKS = new Set([5, 13, 17, 26, 32]);

/** Where a page's picture is drawn: on its lower half. */
const DRAW_PICTURE = ' q 400 0 0 300 106 54 cm/P Do Q';

/** A page object, with blanks for its own number, its parent's, its content stream's and its picture's. */
export function pageObject(fontNames?: string): string {
  const resources =
    fontNames === undefined ? '' : `/Resources<</Font<<${fontNames}>>/XObject<</P ${BLANK} 0 R>>>>`;
  return `${BLANK} 0 obj\n<</Type/Page/Parent ${BLANK} 0 R/Contents ${BLANK} 0 R${resources}>>\nendobj\n`;
}

const PLAIN_OBJECT = pageObject();
const PARENT_AT = PLAIN_OBJECT.indexOf(BLANK, 1);
const CONTENTS_AT = PLAIN_OBJECT.lastIndexOf(BLANK);

/** Lines of even length that take exactly `bytes` with their operators. */
function lines(bytes: number): Segment[] {
  const count = Math.ceil(bytes / LINE_BYTES);
  const segments: Segment[] = [];
  for (let i = 0; i < count; i++) {
    const end = BREAKS.has(i) ? ")' T*\n" : ")'\n";
    const style =
      (i === 0 || BREAKS.has(i - 1) ? CAPITAL : 0) | (i === count - 1 || BREAKS.has(i) ? FULL_STOP : 0);
    segments.push('(', hole(Math.floor((bytes + i) / count) - 1 - end.length, style), end);
  }
  return segments;
}

export interface Page {
  /** The page object, with which the stencil starts. */
  object: string;
  stencil: Stencil;
  /** A faster way to fill the stencil. */
  pattern?: TextPattern;
}

/** A page object and its content stream: a heading, lines of text, and whatever `closing` draws. */
export function page(
  { fontSize, style }: { fontSize: number; style: NumberStyle },
  textBytes: number,
  closing: Uint8Array | string = '',
  object = PLAIN_OBJECT,
): Page {
  const stream = [
    'BT 54 736 Td .12 .31 .47 rg/F1 18 Tf(',
    hole(30, TITLE),
    `)Tj 0 g/F1 ${fontSize} Tf 14 TL 0 -12 Td\n`,
    ...lines(textBytes),
    closing,
    object === PLAIN_OBJECT ? 'ET' : `ET${DRAW_PICTURE}`,
  ];
  const length = style.write(lengthOf(stream), '', 5);
  const start = `${object}${BLANK} 0 obj\n<</Length ${length}>>\nstream\n`;
  return { object, stencil: stencil([start, ...stream, '\nendstream\nendobj\n']) };
}

export interface Numbering {
  firstNode: number;
  /** Each page takes two numbers: its own, and its content stream's. */
  firstPage: number;
  firstPicture: number;
  style: NumberStyle;
}

/** `count` copies of a page, from page `firstIndex` on, each with its own words and object numbers. */
export function pages(
  kernel: Kernel,
  inputs: Inputs,
  numbering: Numbering,
  { object, stencil, pattern }: Page,
  firstIndex: number,
  count: number,
): Piece {
  const pictureAt = object === PLAIN_OBJECT ? undefined : object.lastIndexOf(BLANK);
  const write = (at: number, number: number, suffix = REFERENCE): void =>
    numbering.style.stamp(kernel.view, at, number, suffix.length);
  const stamp = (to: number, index: number): void => {
    const number = numbering.firstPage + 2 * index;
    write(to, number, OBJECT);
    write(to + PARENT_AT, numbering.firstNode + Math.floor(index / PAGES_PER_NODE));
    write(to + CONTENTS_AT, number + 1);
    write(to + object.length, number + 1, OBJECT);
    if (pictureAt !== undefined) write(to + pictureAt, numbering.firstPicture + index);
  };
  const copies = { count, firstIndex, stamp };
  return pattern
    ? patterned(kernel, inputs.key, pattern, copies)
    : stencilled(kernel, inputs, stencil, copies);
}
