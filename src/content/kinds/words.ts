import { dictionaryOption } from '../assets/options.js';
import { keyOf } from '../core/key.js';
import { eolOption } from '../core/options.js';
import { concat } from '../core/piece.js';
import { flow, paragraphs } from '../text/flow.js';
import { SENTENCES, hole } from '../text/stencil.js';
import { needleOption, vocabulary } from '../text/vocabulary.js';
import { PLAIN_TEXT, defineKind } from './kind.js';

export const words = defineKind({
  name: 'words',
  description: 'Sentences and paragraphs of real words that never repeat.',
  mediaType: PLAIN_TEXT,
  extensions: ['txt', 'md'],
  options: { dictionary: dictionaryOption, needle: needleOption, eol: eolOption('lf') },
  prepare({ dictionary, needle, eol }, kernel) {
    const words = vocabulary(dictionary, 'plain', needle);
    const layout = paragraphs({
      paragraph: (length) => [hole(length, SENTENCES), eol + eol],
      last: (length) =>
        needle && length > 0 ? [hole(length - 1, SENTENCES), ' '] : [hole(length, SENTENCES)],
    });
    const minBytes = Buffer.byteLength(needle ?? '');
    return {
      minBytes,
      make: (size, seed) =>
        concat([flow(kernel, { key: keyOf('words', seed), words }, layout, size - minBytes), needle ?? '']),
    };
  },
});
