import { KB } from '../../units/size.js';
import { dictionaryOption } from '../assets/options.js';
import { keyOf } from '../core/key.js';
import { concat } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { escapeXml } from '../text/escapes.js';
import { flow, paragraphs } from '../text/flow.js';
import { DRAWN_TITLE_BYTES, propertyOptions } from '../text/properties.js';
import { type Extent, type SlotBlock, SlotWriter, slotted } from '../text/slots.js';
import { SENTENCES, type Segment, TITLE, hole, stencil, stencilled } from '../text/stencil.js';
import { needleOption, vocabulary } from '../text/vocabulary.js';
import { type Words, countLengths } from '../text/word-table.js';
import { defineKind } from './kind.js';

const BLOCK_BYTES = 12 * KB;
const MIN_TEXT_BYTES = 40;

const paragraph = (length: number): Segment[] => ['<p>', hole(length, SENTENCES), '</p>\n'];

/** The end of a page, and all of a small one, is prose that is fitted to the byte. */
const ENDING = paragraphs({
  paragraph: (length, place) =>
    place % 4 === 2 ? ['<h2>', hole(30, TITLE), '</h2>\n', ...paragraph(length)] : paragraph(length),
  last: paragraph,
});

/** The bulk of a large page, from the faster kernel. */
function sections(kernel: Kernel, words: Words): { block: SlotBlock; extent: Extent } {
  const writer = new SlotWriter(words);
  for (let place = 0; writer.bytes < BLOCK_BYTES; place++) {
    if (place % 4 === 0)
      writer
        .text('<h2>')
        .capital()
        .phrase(2 + writer.draw(4))
        .text('</h2>\n');
    writer.text('<p>');
    for (let left = 2 + writer.draw(7); left > 0; left--)
      writer
        .capital()
        .phrase(6 + writer.draw(13))
        .text(left > 1 ? '. ' : '.</p>\n');
  }
  return { block: writer.build(kernel), extent: writer.extent };
}

export const html = defineKind({
  name: 'html',
  description: 'A web page of headings and paragraphs, with no script.',
  mediaType: 'text/html; charset=utf-8',
  extensions: ['html', 'htm'],
  options: { dictionary: dictionaryOption, needle: needleOption, title: propertyOptions.title },
  prepare({ dictionary, needle, title }, kernel) {
    const words = vocabulary(dictionary, 'xml', needle);
    const start = stencil([
      '<!DOCTYPE html>\n<html>\n<head>\n<meta charset="utf-8">\n<title>',
      title === undefined ? hole(DRAWN_TITLE_BYTES, TITLE) : escapeXml(title),
      '</title>\n</head>\n<body>\n<h1>',
      title === undefined ? hole(DRAWN_TITLE_BYTES, TITLE) : escapeXml(title),
      '</h1>\n',
    ]);
    const end = `${needle === undefined ? '' : `<p>${escapeXml(needle)}</p>\n`}</body>\n</html>\n`;
    const minBytes = start.bytes.length + ENDING.minBytes + MIN_TEXT_BYTES + Buffer.byteLength(end);
    // A list whose words nearly all differ in length would leave the fixed slots nothing to draw.
    const hasChoice = words.count >= 3 * countLengths(words);
    let bulk: ReturnType<typeof sections> | undefined;
    return {
      minBytes,
      make(size, seed) {
        const inputs = (label: string): { key: Buffer; words: Words } => ({ key: keyOf(label, seed), words });
        const { block, extent } =
          hasChoice && size - minBytes > 4 * BLOCK_BYTES ? (bulk ??= sections(kernel, words)) : {};
        const middle =
          block && extent
            ? slotted(kernel, keyOf('html', seed), block, extent, {
                count: Math.floor((size - minBytes) / extent.bytes),
              })
            : concat([]);
        const restBytes = size - start.bytes.length - middle.size - Buffer.byteLength(end);
        return concat([
          stencilled(kernel, inputs('title'), start),
          middle,
          flow(kernel, inputs('html end'), ENDING, restBytes),
          end,
        ]);
      },
    };
  },
});
