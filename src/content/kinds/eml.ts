// A MIME message (RFC 5322 and 2045 to 2047) with a text part and an attachment of random bytes in base64.
import { KB } from '../../units/size.js';
import { builtInDictionary } from '../assets/assets.js';
import { blocks } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import { lineOption } from '../core/options.js';
import { concat } from '../core/piece.js';
import { flow, paragraphs } from '../text/flow.js';
import { DRAWN_TITLE_BYTES, drawDate } from '../text/properties.js';
import { SENTENCES, type Segment, TITLE, hole, lengthOf, stencil, stencilled } from '../text/stencil.js';
import { needleOption, vocabulary } from '../text/vocabulary.js';
import { defineKind } from './kind.js';

const LINE_BYTES = 78;
const LINES_PER_BLOCK = 64;
const MIN_TEXT_BYTES = 40;
const MAX_TEXT_BYTES = 2 * KB;
const DATE_NAMES = 'Mon, Tue, Wed, Thu, Fri, Sat, Sun, Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec';
/** An encoded word may take 75 characters, which leaves room for this many bytes. */
const ENCODED_WORD_BYTES = 39;

/** Paragraphs are a quarter of their usual length, to keep every line well below the limit of 998 bytes. */
const TEXT = paragraphs({
  paragraph: (length) => [hole(length >> 2, SENTENCES), '\r\n\r\n'],
  last: (length) => [hole(length, SENTENCES), '\r\n'],
});

/** A header's value. Anything but plain ASCII goes into encoded words, each of whole characters. */
function headerText(text: string): string {
  if (/^[ -~]*$/.test(text) && !text.includes('=?')) return text;
  const words = [''];
  for (const character of text) {
    if (Buffer.byteLength(words.at(-1) + character) > ENCODED_WORD_BYTES) words.push('');
    words[words.length - 1] += character;
  }
  return words.map((word) => `=?UTF-8?B?${Buffer.from(word).toString('base64')}?=`).join('\r\n ');
}

/** What stands before the text, between it and the attachment, and at the end. Their sizes are the same for every seed. */
function frameOf(seed: string, subject: Segment, needle: string | undefined): [Segment[], string, string] {
  const id = keyOf('eml id', seed).toString('hex', 0, 12);
  // This form of a date is fixed by the language's standard.
  const date = new Date(1000 * drawDate(seed)).toUTCString().replace('GMT', '+0000');
  const lines = (...texts: string[]): string => texts.map((text) => `${text}\r\n`).join('');
  return [
    [
      lines(
        'Return-Path: <sender@example.com>',
        'From: sender@example.com',
        'To: recipient@example.org',
        `Date: ${date}`,
      ),
      lines(`Message-ID: <${id}@example.com>`),
      'Subject: ',
      subject,
      lines('', 'MIME-Version: 1.0', `Content-Type: multipart/mixed; boundary="=_${id}"`, '', `--=_${id}`),
      lines('Content-Type: text/plain; charset=utf-8', 'Content-Transfer-Encoding: 8bit', ''),
    ],
    lines(
      ...(needle === undefined ? [] : ['', needle]),
      '',
      `--=_${id}`,
      'Content-Type: application/octet-stream',
    ) +
      lines('Content-Disposition: attachment; filename="data.bin"', 'Content-Transfer-Encoding: base64', ''),
    lines(`--=_${id}--`),
  ];
}

export const eml = defineKind({
  name: 'eml',
  description: 'An email with a short text and an attachment of random bytes.',
  mediaType: 'message/rfc822',
  extensions: ['eml'],
  options: {
    title: lineOption('The subject. By default the seed draws a few words.', 255),
    needle: needleOption,
  },
  prepare({ title, needle }, kernel) {
    const words = vocabulary(builtInDictionary('english'), 'plain', needle);
    const subject = title === undefined ? hole(DRAWN_TITLE_BYTES, TITLE) : headerText(title);
    const frameBytes = lengthOf(frameOf('', subject, needle).flat());
    const render = (to: number): void => kernel.run.base64Lines(to, LINES_PER_BLOCK);
    return {
      minBytes: frameBytes + MIN_TEXT_BYTES + LINE_BYTES,
      surroundings: { digits: 4, markup: DATE_NAMES, noise: { from: 0, isBase64: true } },
      make(size, seed) {
        const [start, middle, end] = frameOf(seed, subject, needle);
        const room = size - frameBytes;
        // The attachment is whole lines, and the text takes the rest.
        const textBytes = Math.max(MIN_TEXT_BYTES, Math.min(MAX_TEXT_BYTES, Math.floor(room / 3)));
        const attachmentBytes = LINE_BYTES * Math.floor((room - textBytes) / LINE_BYTES);
        return concat([
          stencilled(kernel, { key: keyOf('title', seed), words }, stencil(start)),
          flow(kernel, { key: keyOf('eml text', seed), words }, TEXT, room - attachmentBytes),
          middle,
          blocks(
            kernel,
            { key: keyOf('eml', seed) },
            { size: attachmentBytes, blockBytes: LINES_PER_BLOCK * LINE_BYTES, render },
          ),
          end,
        ]);
      },
    };
  },
});
